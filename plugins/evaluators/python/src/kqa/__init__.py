"""Serve a Python function as an evaluator for kqa.

import kqa

def evaluate(trial: kqa.Trial) -> float:
    return sum(x * x for x in trial.variables["x"])

kqa.serve(evaluate)
"""

import os
import sys

from kqa import _process
from kqa._trial import Evaluator, Results, TransientError, Trial

__all__ = ["Evaluator", "Results", "TransientError", "Trial", "serve"]


def serve(evaluate: Evaluator) -> None:
    """Answer trials with `evaluate` until the process is stopped.

    Started by kqa, the file is a plugin. Started by hand, it is a standing server: see its --help.
    Either way each process takes one trial at a time, on its main thread.
    """
    if not callable(evaluate):
        raise TypeError(f"serve takes the function itself, as in kqa.serve(evaluate), not {evaluate!r}")
    if _process.is_multiprocessing_child():
        return
    # gRPC's fork handlers would disturb the children of a function that never uses gRPC itself.
    os.environ.setdefault("GRPC_ENABLE_FORK_SUPPORT", "0")
    os.environ.setdefault("GRPC_VERBOSITY", "NONE")
    # Each role imports only what it needs, so that a worker starts fast.
    if marker := os.environ.pop(_process.WORKER_VARIABLE, ""):
        from kqa._worker import work

        work(evaluate, marker)
    elif protocol := os.environ.pop("KQA_PLUGIN", ""):
        from kqa._plugin import serve_plugin

        serve_plugin(evaluate, protocol)
    else:
        from kqa._server import serve_standing

        serve_standing(sys.argv[1:])
