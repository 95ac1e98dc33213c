// The gRPC services of the protocol.
"use strict";

const path = require("node:path");
const grpc = require("@grpc/grpc-js");
const { loadSync } = require("@grpc/proto-loader");

const version = "kqa.v1";

/** @type {Record<string, any>} */
const definitions = loadSync(["evaluator.proto", "plugin.proto"], {
  includeDirs: [path.join(__dirname, "proto")],
  longs: Number,
});

/**
 * Creates the server of an evaluator.
 * @param {object} parts
 * @param {boolean} parts.serial whether it takes one trial at a time
 * @param {(request: import("./trial.js").Request, cancelled: AbortSignal) => Promise<import("./trial.js").Response>} parts.evaluate
 * @param {(metadata: grpc.Metadata) => boolean} [parts.admits] whether the caller has the token
 */
function createServer({ serial, evaluate, admits = () => true }) {
  /**
   * @param {(request: any, cancelled: AbortSignal) => Promise<object>} handle
   * @returns {grpc.handleUnaryCall<unknown, object>}
   */
  const method = (handle) => (call, reply) => {
    if (!admits(call.metadata)) {
      reply({ code: grpc.status.UNAUTHENTICATED, details: "the token is missing or wrong" });
      return;
    }
    const cancellation = new AbortController();
    call.once("cancelled", () => cancellation.abort("cancelled"));
    handle(call.request, cancellation.signal).then((response) => reply(null, response), reply);
  };
  const name = path.parse(process.argv[1] ?? "node").name;
  const server = new grpc.Server({ "grpc.max_receive_message_length": -1 });
  server.addService(definitions[`${version}.EvaluatorService`], { Evaluate: method(evaluate) });
  server.addService(definitions[`${version}.PluginService`], {
    Describe: method(async () => ({ kind: "KIND_EVALUATOR", name, evaluator: { serial } })),
  });
  return server;
}

/** Adds grpc.health.v1.Health, which always answers SERVING. @param {grpc.Server} server */
function addHealth(server) {
  const serving = Buffer.from([0x08, 0x01]);
  const asIs = (/** @type {Buffer} */ bytes) => bytes;
  const method = (/** @type {string} */ name) => ({
    path: `/grpc.health.v1.Health/${name}`,
    requestStream: false,
    responseStream: name === "Watch",
    requestSerialize: asIs,
    requestDeserialize: asIs,
    responseSerialize: asIs,
    responseDeserialize: asIs,
  });
  server.addService(
    { Check: method("Check"), Watch: method("Watch") },
    {
      /** @type {grpc.handleUnaryCall<Buffer, Buffer>} */
      Check: (_call, reply) => reply(null, serving),
      /** @type {grpc.handleServerStreamingCall<Buffer, Buffer>} */
      Watch: (call) => void call.write(serving),
    },
  );
}

module.exports = { addHealth, createServer, version };
