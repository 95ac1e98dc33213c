// The black box, as a function. The code outside it runs once in each process: load a model there.
"use strict";

const { serve } = require("kqa");

const materialCost = { steel: 1, copper: 2.5, glass: 0.5 };

/**
 * Returns a number or an object of results by name, or a promise of either. An exception fails this trial alone.
 * @param {import("kqa").Trial<{x: number[], layers: number, material: keyof typeof materialCost}>} trial
 */
function evaluate({ variables: { x, layers, material } }) {
  const miss = x.reduce((sum, value) => sum + (value - 1.5) ** 2, 0);
  return miss + Math.abs(layers - 3) + materialCost[material];
}

serve(evaluate);
