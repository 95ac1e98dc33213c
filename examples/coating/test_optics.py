"""Check the transfer matrices against the tmm package."""

import math
import random

import pytest
import tmm
from optics import AIR, GLASS, INDEX, POLARIZATIONS, mean_reflectance, reflectance


@pytest.mark.parametrize("seed", range(50))
def test_reflectance_agrees_with_tmm(seed: int) -> None:
    rng = random.Random(seed)
    indices = rng.choices(list(INDEX.values()), k=seed % 10)
    thicknesses = [rng.uniform(5, 150) for _ in indices]
    wavelength, angle = rng.uniform(400, 700), rng.uniform(0, 80)
    for polarization in POLARIZATIONS:
        expected = tmm.coh_tmm(
            polarization, [AIR, *indices, GLASS], [math.inf, *thicknesses, math.inf], math.radians(angle), wavelength
        )["R"]
        layers = list(zip(indices, thicknesses, strict=True))
        assert reflectance(layers, wavelength, angle, polarization) == pytest.approx(expected, abs=1e-12)


def test_reference_figures_of_the_readme() -> None:
    assert mean_reflectance([]) == pytest.approx(4.3, abs=0.05)
    single = min(mean_reflectance([(INDEX["MgF2"], thickness)]) for thickness in range(80, 120))
    assert single == pytest.approx(1.5, abs=0.05)
