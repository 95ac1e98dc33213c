"""The black box, as a program that kqa runs once for each trial. It could be in any language.

It reads the trial as JSON from standard input. The last line that it prints is a number,
or a JSON object of results by name.
"""

import json
import sys

MATERIAL_COST = {"steel": 1.0, "copper": 2.5, "glass": 0.5}

variables = json.load(sys.stdin)["variables"]
miss = sum((x - 1.5) ** 2 for x in variables["x"])
print(miss + abs(variables["layers"] - 3) + MATERIAL_COST[variables["material"]])
