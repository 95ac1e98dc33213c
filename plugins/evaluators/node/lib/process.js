// The lifetime of the processes that evaluate.
"use strict";

const { spawnSync } = require("node:child_process");
const { Worker, isMainThread, workerData } = require("node:worker_threads");

/** Set for a worker of a standing server. */
const workerVariable = "KQA_WORKER";

/** A worker prints this after each trial. It is one character, so no read splits it, and one that no text contains. */
const endOfOutput = "\u{10ffff}";

// Noted on loading, because the parent may die, and the user's file may change its folder, before it serves.
const parent = process.ppid;
const startDirectory = process.cwd();

/** Signals a process that leads a group, with its children. @param {number} leader @param {NodeJS.Signals} signal */
function signalTree(leader, signal) {
  if (process.platform === "win32") {
    spawnSync("taskkill", ["/F", "/T", "/PID", String(leader)]);
    return;
  }
  try {
    process.kill(-leader, signal);
  } catch {
    // They have all ended.
  }
}

/** Ends this process and its children. */
function exitNow() {
  signalTree(process.pid, "SIGKILL");
  process.kill(process.pid, "SIGKILL");
}

/** Ends this process and its children when the parent dies. A thread watches, since a trial may block the event loop. */
function exitWithParent() {
  new Worker(__filename, { workerData: { kqaParent: parent }, execArgv: [] }).unref();
}

/** @param {number} pid */
function isParent(pid) {
  try {
    return process.ppid === pid && (process.platform !== "win32" || process.kill(pid, 0));
  } catch {
    return false;
  }
}

if (!isMainThread && workerData?.kqaParent) {
  setInterval(() => isParent(workerData.kqaParent) || exitNow(), 200);
}

/** Stops the process because of how it was started. @param {string} message @param {number} status @returns {never} */
function refuse(message, status) {
  console.error(`Error: ${message}`);
  process.exit(status);
}

module.exports = { endOfOutput, exitNow, exitWithParent, refuse, signalTree, startDirectory, workerVariable };
