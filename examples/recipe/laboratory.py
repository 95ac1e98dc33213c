"""Stand in for a laboratory: fill in the yield of each row of a sheet from kqa ask.

The chemistry is invented, in the shape of a cross-coupling. A catalyst turns the substrate into the product
while it slowly dies, and the base destroys both substrate and product.
"""

import argparse
import csv
import math
import random
from dataclasses import dataclass
from pathlib import Path

GAS_CONSTANT = 8.314e-3  # kJ/(mol K)
REFERENCE_TEMPERATURE = 343.15  # K
MEASUREMENT_ERROR = 1.0  # standard deviation, in points of yield
STEPS = 200


@dataclass(frozen=True)
class Base:
    """How much a base helps and harms, and the share of water at which half of it is dissolved."""

    activity: float
    harshness: float
    water_needed: float


BASES = {
    "K2CO3": Base(activity=0.8, harshness=0.6, water_needed=0.25),
    "K3PO4": Base(activity=1.2, harshness=1.0, water_needed=0.10),
    "NaOH": Base(activity=1.8, harshness=5.0, water_needed=0.05),
    "Et3N": Base(activity=0.2, harshness=0.4, water_needed=0.0),
}


def true_yield(row: dict[str, str]) -> float:
    """Integrate the rate equations, and return the product in percent of the substrate."""
    kelvin, base = float(row["temperature"]) + 273.15, BASES[row["base"]]
    water, ethanol, toluene = (float(row[name]) / 100 for name in ("water", "ethanol", "toluene"))

    def arrhenius(per_minute: float, energy: float) -> float:
        return per_minute * math.exp(energy / GAS_CONSTANT * (1 / REFERENCE_TEMPERATURE - 1 / kelvin))

    # The substrate dissolves in the organic part and the base in water. Ethanol keeps the two in one phase.
    dissolved = water / (water + base.water_needed) if base.water_needed else 1.0
    mixed = math.exp(-6 * water * toluene / (1 + 8 * ethanol))
    coupling = arrhenius(0.06, 60) * base.activity * dissolved * (toluene + 0.5 * ethanol) * mixed
    hydrolysis = arrhenius(0.003, 85) * base.harshness * (0.1 + water + 0.5 * ethanol)
    ageing = arrhenius(0.01, 70)

    substrate, product, catalyst = 1.0, 0.0, float(row["catalyst"])
    step = float(row["minutes"]) / STEPS
    for _ in range(STEPS):
        # Too much catalyst also couples the substrate with itself. Exponential steps stay stable at any rate.
        useful = coupling * catalyst
        total = useful * (1 + 0.05 * catalyst) + hydrolysis
        used = substrate * -math.expm1(-total * step)
        substrate -= used
        product = product * math.exp(-hydrolysis * step) + used * useful / total
        catalyst *= math.exp(-ageing * step)
    return 100 * product


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sheet", type=Path, help="the CSV file, which is filled in place")
    parser.add_argument("--exact", action="store_true", help="measure without error")
    arguments = parser.parse_args()
    rows = list(csv.DictReader(arguments.sheet.read_text(encoding="utf-8-sig").splitlines()))
    if not rows:
        parser.error("the sheet has no rows")
    for row in rows:
        # Seeded by the row, so that a study can be repeated.
        error = 0 if arguments.exact else random.Random(str(row)).gauss(0, MEASUREMENT_ERROR)
        row["yield"] = f"{max(0, true_yield(row) + error):.1f}"
    with arguments.sheet.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, fieldnames=list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)


if __name__ == "__main__":
    main()
