import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import metaloc
import toy
from support import start, wait_for, write


@pytest.mark.slow
@pytest.mark.parametrize(
    ("workers", "number"),
    [
        (1, signal.SIGINT),
        (1, signal.SIGTERM),
        (1, signal.SIGHUP),
        (2, signal.SIGINT),
        pytest.param(2, signal.SIGHUP, marks=pytest.mark.slow),
    ],
)
def test_ctrl_c_sigterm_and_sighup_keep_and_save_the_best(tmp_path, workers, number):
    log, instance = tmp_path / "log", write(tmp_path / "a.walk", "20")
    settings = ["--set", "moves=steps", "--set", f"observers={{name: trouble, log: '{log}'}}", "--workers", workers]
    process = start(
        "solve", instance, "--plugin", toy.__file__, "--time-limit", 500, *settings, "--out", tmp_path, "--json"
    )
    wait_for(lambda: log.exists() and len(log.read_text().splitlines()) == workers)
    process.send_signal(number)
    printed = json.loads(process.communicate(timeout=60)[0])
    assert (printed["status"], printed["solution"]) == ("interrupted", [20])
    assert metaloc.Result.load(tmp_path / "result.json").solution == [20]


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_saves_a_scripts_run_and_then_ends_the_script(tmp_path, number):
    script = f"""
import os, signal, metaloc, toy
signal.signal(signal.SIGHUP, signal.SIG_DFL)
end = metaloc.observer(name="end")(lambda outcome, context: os.kill(os.getpid(), {number}))
metaloc.solve(toy.Walk(), dict(observers="end"), plugins=[toy, end], time_limit=500, out={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(toy.__file__).parent).returncode == -number
    assert metaloc.Result.load(tmp_path / "result.json").status == "interrupted"


def test_a_sigterm_that_lands_in_a_finaliser_is_not_lost():
    code = """
import signal, sys, time
from metaloc import interrupts
signal.signal(signal.SIGTERM, interrupts.as_ctrl_c)
sys.unraisablehook = interrupts.repeat_lost_interrupts
class Brief:
    def __del__(self): signal.raise_signal(signal.SIGTERM)
Brief()
for _ in range(3000): time.sleep(0.01)
"""
    ended = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert ended.returncode != 0 and ended.stderr.strip().endswith("KeyboardInterrupt")


def test_a_terminal_that_closes_during_a_run_loses_nothing(tmp_path):
    """The system sends SIGHUP, and all later output fails. The edited result.json gives cause for a warning."""
    log, instance, out = tmp_path / "log", write(tmp_path / "a.walk", "20"), tmp_path / "out"
    write(out / "result.json", "mine")
    command = [sys.executable, "-m", "metaloc", "solve", instance, "--plugin", toy.__file__, "--out", out]
    command += ["--time-limit", "500", "--set", "moves=steps", "--set", f"observers={{name: trouble, log: '{log}'}}"]
    terminal, its_other_end = os.openpty()

    def log_in():
        signal.signal(signal.SIGHUP, signal.SIG_DFL)
        os.login_tty(its_other_end)

    process = subprocess.Popen(command, preexec_fn=log_in)
    os.close(its_other_end)
    wait_for(log.exists)
    os.close(terminal)
    process.wait(timeout=60)
    result = metaloc.Result.load(out / "result.json")
    assert (result.status, result.solution) == ("interrupted", [20])


def test_under_nohup_a_run_goes_on():
    @metaloc.observer
    def hang_up(outcome, context):
        signal.raise_signal(signal.SIGHUP)

    former = signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        assert metaloc.solve(toy.Walk(), {"observers": hang_up}, plugins=[toy], iterations=3).status == "iterations"
    finally:
        signal.signal(signal.SIGHUP, former)
