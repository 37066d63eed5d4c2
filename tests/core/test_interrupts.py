import json
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import metaloc
import toy
from support import start, wait_for, write


@pytest.mark.parametrize(("workers", "number"), [(1, signal.SIGINT), (1, signal.SIGTERM), (2, signal.SIGINT)])
def test_ctrl_c_and_sigterm_keep_and_save_the_best(tmp_path, workers, number):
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


def test_sigterm_saves_a_scripts_run_and_then_ends_the_script(tmp_path):
    script = f"""
import os, signal, metaloc, toy
end = metaloc.observer(name="end")(lambda outcome, context: os.kill(os.getpid(), signal.SIGTERM))
metaloc.solve(toy.Walk(), dict(observers="end"), plugins=[toy, end], time_limit=500, out={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", script], cwd=Path(toy.__file__).parent).returncode == -signal.SIGTERM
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
