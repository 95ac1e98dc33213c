"""Reflectance of a stack of thin films, by the transfer-matrix method."""

import cmath
import math
from collections.abc import Sequence
from statistics import fmean
from typing import Literal

# Typical refractive indices near 550 nm. Dispersion and absorption are left out.
INDEX = {"MgF2": 1.38, "SiO2": 1.46, "Al2O3": 1.63, "Ta2O5": 2.10, "TiO2": 2.35}
AIR, GLASS = 1.0, 1.52
WAVELENGTHS = range(400, 701, 10)  # nm
ANGLES = (0, 30)  # degrees

Layer = tuple[float, float]
"""A refractive index, and a thickness in nm."""

Polarization = Literal["s", "p"]
POLARIZATIONS: tuple[Polarization, ...] = ("s", "p")


def reflectance(layers: Sequence[Layer], wavelength: float, angle: float, polarization: Polarization) -> float:
    """Return the share of the light from the air that the layers on glass reflect."""
    sine = AIR * math.sin(math.radians(angle))

    def cosine(index: float) -> complex:
        return cmath.sqrt(1 - (sine / index) ** 2)  # Snell's law

    def admittance(index: float) -> complex:
        return index * cosine(index) if polarization == "s" else index / cosine(index)

    # Each layer's matrix [[cos δ, i sin δ / η], [i η sin δ, cos δ]] carries the tangential fields up from the glass.
    electric, magnetic = complex(1), admittance(GLASS)
    for index, thickness in reversed(layers):
        delta, eta = 2 * math.pi * index * thickness * cosine(index) / wavelength, admittance(index)
        cos, i_sin = cmath.cos(delta), 1j * cmath.sin(delta)
        electric, magnetic = cos * electric + i_sin * magnetic / eta, i_sin * eta * electric + cos * magnetic
    incident = admittance(AIR) * electric
    return abs((incident - magnetic) / (incident + magnetic)) ** 2


def mean_reflectance(layers: Sequence[Layer]) -> float:
    """Average over the visible spectrum, the angles and both polarizations, in percent."""
    return 100 * fmean(
        reflectance(layers, wavelength, angle, polarization)
        for wavelength in WAVELENGTHS
        for angle in ANGLES
        for polarization in POLARIZATIONS
    )
