"use strict";

const { workerVariable } = require("./process.js");
const { TransientError } = require("./trial.js");

/** @type {typeof import("./types.js").serve} */
function serve(typedEvaluate) {
  const evaluate = /** @type {import("./types.js").Evaluator} */ (typedEvaluate);
  if (typeof evaluate !== "function") {
    throw new TypeError("serve takes the function itself, as in serve(evaluate)");
  }
  const { [workerVariable]: isWorker, KQA_PLUGIN: protocol } = process.env;
  delete process.env[workerVariable];
  delete process.env.KQA_PLUGIN;
  // Each role loads only what it needs, so that a worker starts fast.
  if (isWorker) {
    require("./worker.js").work(evaluate);
  } else if (protocol) {
    require("./plugin.js").servePlugin(evaluate, protocol);
  } else {
    require("./server.js").serveStanding(process.argv.slice(2));
  }
}

module.exports = { serve, TransientError };
