"""Serve the coating's reflectance to kqa."""

import kqa
from optics import INDEX, mean_reflectance


def evaluate(trial: kqa.Trial) -> float:
    indices = [INDEX[material] for material in trial.variables["material"]]
    return mean_reflectance(list(zip(indices, trial.variables["thickness"], strict=True)))


if __name__ == "__main__":
    kqa.serve(evaluate)
