// An evaluator that does what the variable `act` names. acts.py is its twin.
"use strict";

process.stdout.write("loading the model");

const { execFileSync, spawn } = require("node:child_process");
const { existsSync, writeFileSync } = require("node:fs");
const { serve, TransientError } = require("kqa");

let calls = 0;

/** Blocks the event loop, as a long computation does. @param {number} milliseconds */
const block = (milliseconds) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);

/** @param {import("kqa").Trial<{act: string, x: number[]}>} trial */
async function evaluate({ variables: { act, x }, number, attempt }) {
  calls++;
  console.log(`acting ${act}`);
  if (act === "child") {
    execFileSync("echo", ["from a child"], { stdio: "inherit" });
  } else if (act === "raise") {
    throw new RangeError("the mesh is folded");
  } else if (act === "transient" && attempt === 1) {
    throw new TransientError("no licence");
  } else if (act === "crash") {
    process.exit(3);
  } else if (act === "hang") {
    writeFileSync("hanging", `${process.pid} ${spawn("sleep", ["300"]).pid}`);
    block(Infinity);
  } else if (act === "wait") {
    writeFileSync(`started-${number}`, String(process.pid));
    while (!existsSync("go-on")) {
      block(50);
    }
  }
  return { value: x.reduce((sum, value) => sum + value), calls, has_token: "KQA_TOKEN" in process.env };
}

serve(evaluate);
