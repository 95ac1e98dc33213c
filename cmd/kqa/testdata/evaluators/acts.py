"""An evaluator that does what the variable `act` names. acts.js is its twin."""

import os
import subprocess
import time
from pathlib import Path

print("loading the model", end="")

import kqa  # noqa: E402

calls: list[int] = []


def evaluate(trial: kqa.Trial) -> kqa.Results:
    calls.append(trial.number)
    act = trial.variables.get("act")
    print(f"acting {act}")
    if act == "child":
        subprocess.run(["echo", "from a child"], check=True)
    elif act == "raise":
        raise ValueError("the mesh is folded")
    elif act == "transient" and trial.attempt == 1:
        raise kqa.TransientError("no licence")
    elif act == "crash":
        os._exit(3)
    elif act == "hang":
        Path("hanging").write_text(f"{os.getpid()} {subprocess.Popen(['sleep', '300']).pid}")
        while True:
            pass
    elif act == "wait":
        Path(f"started-{trial.number}").write_text(str(os.getpid()))
        while not Path("go-on").exists():
            time.sleep(0.05)
    return {"value": sum(trial.variables["x"]), "calls": len(calls), "has_token": "KQA_TOKEN" in os.environ}


kqa.serve(evaluate)
