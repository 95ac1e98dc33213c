"""The black box, as a function. The code outside it runs once in each process: load a model there."""

import kqa

MATERIAL_COST = {"steel": 1.0, "copper": 2.5, "glass": 0.5}


def evaluate(trial: kqa.Trial) -> float:
    """Return a number, or a dict of results by name. An exception fails this trial alone."""
    miss: float = sum((x - 1.5) ** 2 for x in trial.variables["x"])
    layers: int = trial.variables["layers"]
    return miss + abs(layers - 3) + MATERIAL_COST[trial.variables["material"]]


if __name__ == "__main__":
    kqa.serve(evaluate)
