"""The plugin that kqa starts: one process for each trial in flight."""

import os
import sys
from concurrent.futures import ThreadPoolExecutor
from queue import SimpleQueue

import grpc
from kqa import _process, _protocol
from kqa._trial import Evaluator, answer


def serve_plugin(evaluate: Evaluator, protocol: str) -> None:
    """Serve the host until it ends this process."""
    if protocol != _protocol.VERSION:
        sys.exit(f"kqa speaks {protocol}, but this SDK speaks {_protocol.VERSION}: install the SDK that came with kqa")
    _process.exit_with_parent()
    requests: SimpleQueue[tuple[bytes, SimpleQueue[bytes]]] = SimpleQueue()

    # The function runs on the main thread, where signal handlers and thread-bound libraries work.
    def hand_over(request: bytes, _context: grpc.ServicerContext) -> bytes:
        reply: SimpleQueue[bytes] = SimpleQueue()
        requests.put((request, reply))
        return reply.get()

    def describe(_request: bytes, _context: grpc.ServicerContext) -> bytes:
        return _protocol.description(serial=True)

    handlers = [
        grpc.method_handlers_generic_handler(service, {method: grpc.unary_unary_rpc_method_handler(function)})
        for service, method, function in (
            (_protocol.EVALUATOR_SERVICE, "Evaluate", hand_over),
            (_protocol.PLUGIN_SERVICE, "Describe", describe),
        )
    ]
    server = grpc.server(ThreadPoolExecutor(2), handlers, options=_protocol.CHANNEL_OPTIONS)
    address = _listen(server)
    server.start()
    _process.flush_output()
    os.write(1, f"\n1|1|{address}|grpc\n".encode())

    try:
        while True:
            request, reply = requests.get()
            response = answer(evaluate, request)
            _process.flush_output()
            reply.put(response.SerializeToString())
    except KeyboardInterrupt:
        _process.exit_now()


def _listen(server: grpc.Server) -> str:
    folder = os.environ.get("PLUGIN_UNIX_SOCKET_DIR")
    if not folder or sys.platform == "win32":
        return f"tcp|127.0.0.1:{server.add_insecure_port('127.0.0.1:0')}"
    path = os.path.join(folder, str(os.getpid()))
    server.add_insecure_port(f"unix:{path}")
    return f"unix|{path}"
