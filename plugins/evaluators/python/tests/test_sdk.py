"""The SDK by itself. The Go tests in cmd/kqa run it under kqa, as a plugin and as a server."""

import os
import shutil
import subprocess
import sys
import zipfile
from decimal import Decimal
from pathlib import Path
from typing import Any

import grpc
import kqa
import pytest
from kqa._protocol import EvaluateRequest, EvaluateResponse
from kqa._trial import answer

SDK = Path(__file__).parent.parent


def call(evaluate: Any, **request: Any) -> Any:
    return answer(evaluate, EvaluateRequest(**request).SerializeToString())


def test_values_arrive_with_their_types() -> None:
    variables = {
        "real": {"number": 0.0},
        "whole": {"integer": 10**15},
        "name": {"text": "é"},
        "flag": {"boolean": False},
        "reals": {"numbers": {"values": [0.1]}},
        "bits": {"integers": {"values": [0, 1]}},
        "mixed": {"list": {"values": [{"text": "a"}, {"number": 2}]}},
    }
    seen: list[kqa.Trial] = []
    call(seen.append, study="s", trial=7, attempt=2, variables=variables)
    want = {
        "bits": [0, 1],
        "flag": False,
        "mixed": ["a", 2.0],
        "name": "é",
        "real": 0.0,
        "reals": [0.1],
        "whole": 10**15,
    }
    assert repr(seen) == repr([kqa.Trial(want, number=7, attempt=2, study="s")])


def test_zero_is_a_result_and_none_is_not() -> None:
    assert call(lambda _: 0).success.HasField("value")
    results = call(lambda _: {"a": 0, "b": None, "c": True, "d": Decimal("1.5")}).success.results
    assert dict(results) == {"a": 0, "c": 1, "d": 1.5}


@pytest.mark.parametrize(
    ("result", "shown"),
    [(None, "returned None"), ("1.5", "returned '1.5'"), ([1, 2], "returned [1, 2]"), ({"a": "x"}, "'a' is 'x'")],
)
def test_what_is_not_a_number_is_shown(result: object, shown: str) -> None:
    assert shown in call(lambda _: result).failure.message


@pytest.mark.parametrize(
    ("error", "message"),
    [
        (ValueError("two\nlines"), "ValueError: two"),
        (AssertionError(), "AssertionError"),
        (SystemExit(1), "SystemExit: 1"),
        (OSError("caf\udce9"), "OSError: caf\\udce9"),
        (kqa.TransientError("busy"), "TransientError: busy"),
    ],
)
def test_an_exception_fails_the_trial_with_the_users_frames(error: BaseException, message: str) -> None:
    def simulate(_trial: kqa.Trial) -> float:
        raise error

    response = call(simulate)
    assert response.failure.message == message
    assert response.failure.transient == isinstance(error, kqa.TransientError)
    assert "in simulate" in response.output
    assert "_trial.py" not in response.output


def start_plugin(folder: Path, source: str, *wrapper: str) -> tuple["subprocess.Popen[str]", Any]:
    (folder / "evaluator.py").write_text(source)
    process = subprocess.Popen(
        [*wrapper, sys.executable, "evaluator.py"],
        cwd=folder,
        env={**os.environ, "KQA_PLUGIN": "kqa.v1"},
        stdout=subprocess.PIPE,
        text=True,
    )
    assert process.stdout
    address = next(line for line in process.stdout if line.startswith("1|1|tcp|")).split("|")[3]
    channel = grpc.insecure_channel(address, [("grpc.enable_http_proxy", 0)])
    return process, channel.unary_unary("/kqa.v1.EvaluatorService/Evaluate")


@pytest.mark.parametrize("method", ["fork", "spawn"])
def test_the_function_may_use_multiprocessing_and_signals(tmp_path: Path, method: str) -> None:
    source = f"""
import multiprocessing, signal, kqa
def evaluate(trial):
    signal.signal(signal.SIGALRM, signal.SIG_IGN)
    with multiprocessing.get_context({method!r}).Pool(1) as pool:
        return sum(pool.map(abs, [-1, -2]))
kqa.serve(evaluate)
"""
    process, evaluate = start_plugin(tmp_path, source)
    with process:
        try:
            assert EvaluateResponse.FromString(evaluate(b"", timeout=120)) == EvaluateResponse(success={"value": 3})
        finally:
            process.kill()


def test_a_busy_plugin_exits_with_its_parent(tmp_path: Path) -> None:
    source = """
import os, kqa
def evaluate(trial):
    os.kill(os.getppid(), 9)
    while True:
        pass
kqa.serve(evaluate)
"""
    parent, evaluate = start_plugin(tmp_path, source, "sh", "-c", '"$0" "$@"; exit')
    with parent, pytest.raises(grpc.RpcError, match="UNAVAILABLE"):
        evaluate(b"", timeout=120)


def test_the_wheel_has_all_that_the_sdk_needs(tmp_path: Path) -> None:
    pip = [sys.executable, "-m", "pip", "--quiet", "--disable-pip-version-check"]
    source = shutil.copytree(SDK, tmp_path / "source")
    subprocess.run([*pip, "wheel", "--no-index", "--no-deps", "--no-build-isolation", source], cwd=tmp_path, check=True)
    (wheel,) = tmp_path.glob("*.whl")
    assert "kqa/py.typed" in zipfile.ZipFile(wheel).namelist()
    subprocess.run([*pip, "install", "--no-index", "--no-deps", "--target", tmp_path / "site", wheel], check=True)
    script = "import kqa; print(kqa.__file__); kqa.serve(abs)"
    printed = subprocess.check_output([sys.executable, "-c", script, "--help"], cwd=tmp_path / "site", text=True)
    assert str(tmp_path / "site") in printed
    assert "--listen" in printed
