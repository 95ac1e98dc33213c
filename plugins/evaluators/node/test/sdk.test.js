// The SDK by itself. The Go tests in cmd/kqa run it under kqa, as a plugin and as a server.
"use strict";

const assert = require("node:assert/strict");
const { execFileSync, spawn } = require("node:child_process");
const { once } = require("node:events");
const { mkdtempSync, rmSync, writeFileSync } = require("node:fs");
const { tmpdir } = require("node:os");
const path = require("node:path");
const { test } = require("node:test");
const { answer, TransientError } = require("../lib/trial.js");

const sdk = path.join(__dirname, "..");

/** @param {any} result */
const returning = (result) => answer(() => result, {});

test("values arrive with their types, also those that protobuf leaves out", async () => {
  const variables = {
    real: { number: 0 },
    name: { text: "" },
    flag: { boolean: false },
    bits: { integers: { values: [0, 1] } },
    mixed: { list: { values: [{ text: "a" }, { number: 2 }] } },
  };
  /** @type {unknown[]} */
  const seen = [];
  await answer((trial) => seen.push(trial), { study: "s", trial: 7, attempt: 2, variables });
  const want = { real: 0, name: "", flag: false, bits: [0, 1], mixed: ["a", 2] };
  assert.deepEqual(seen, [{ variables: want, number: 7, attempt: 2, study: "s" }]);
});

test("zero is a result and null is not", async () => {
  assert.deepEqual(await returning(Promise.resolve(0)), { success: { value: 0 } });
  assert.deepEqual(await returning({ a: 0, b: null, c: true }), { success: { results: { a: 0, c: 1 } } });
});

test("what is not a number is shown", async () => {
  for (const [result, shown] of /** @type {const} */ ([
    [undefined, /returned undefined/],
    [null, /returned null/],
    ["1.5", /returned '1.5'/],
    [[1, 2], /returned \[ 1, 2 \]/],
    [{ a: "x" }, /"a" is 'x'/],
  ])) {
    assert.match((await returning(result)).failure?.message ?? "", shown);
  }
});

test("whatever is thrown fails the trial", async () => {
  const transient = await returning(Promise.reject(new TransientError("busy\nagain")));
  assert.deepEqual(transient.failure, { message: "TransientError: busy", transient: true });
  assert.match(transient.output ?? "", /sdk\.test\.js/);
  assert.deepEqual((await returning(Promise.reject(null))).failure, { message: "the evaluator threw null", transient: false });
});

test("a blocked plugin exits with its parent", { timeout: 120_000 }, async () => {
  const source = `require(${JSON.stringify(sdk)}).serve(() => 1); process.kill(process.ppid, "SIGKILL"); for (;;);`;
  const parent = spawn("sh", ["-c", '"$0" -e "$1"; exit', process.execPath, source], { env: { ...process.env, KQA_PLUGIN: "kqa.v1" } });
  // The pipes close when the plugin, which shares them, has ended too.
  assert.deepEqual(await once(parent, "close"), [null, "SIGKILL"]);
});

test("the tarball installs, and an ES module can import it", (t) => {
  const cwd = mkdtempSync(path.join(tmpdir(), "kqa sdk "));
  t.after(() => rmSync(cwd, { recursive: true }));
  const run = (/** @type {string} */ program, /** @type {string[]} */ ...args) =>
    execFileSync(program, args, { cwd, encoding: "utf8", env: { ...process.env, NODE_PATH: "" } });
  writeFileSync(path.join(cwd, "package.json"), "{}");
  writeFileSync(path.join(cwd, "evaluator.mjs"), 'import { serve } from "kqa"; serve(() => 1);');
  run("npm", "install", "--offline", "--no-audit", `./${run("npm", "pack", "--silent", sdk).trim()}`);
  assert.match(run("node", "evaluator.mjs", "--help"), /--listen/);
});
