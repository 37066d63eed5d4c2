"""Each child burns a fixed amount of CPU time, so nothing here depends on how busy the machine is."""

import subprocess
import sys
import time

import pytest

import metaloc
from walking import walk

BURN = "import time\nwhile time.process_time() < 0.2: pass"
SERVE = """
import sys, time
for _ in sys.stdin:
    until = time.process_time() + 0.2
    while time.process_time() < until: pass
    print(flush=True)
"""
THROUGH_A_CHILD = f"import subprocess, sys; subprocess.run([sys.executable, '-S', '-c', {BURN!r}])"


@pytest.mark.parametrize("code", [BURN, THROUGH_A_CHILD], ids=["child", "grandchild"])
def test_the_time_of_a_child_that_has_ended_counts(code):
    @metaloc.perturbation
    def rival(position, context):
        subprocess.run([sys.executable, "-S", "-c", code], check=True)
        return position

    result = walk({"perturbations": rival, "stop": {"cpu_time": 0.39, "iterations": 8}})
    assert (result.status, result.iterations) == ("cpu_time", 2) and result.cpu_seconds >= 0.39


def test_a_child_that_keeps_running_counts_from_the_start_of_the_search_and_only_once(monkeypatch):
    monkeypatch.setattr("metaloc.search.cpu_clock.MOST_OVERHEAD", float("inf"))
    readings = []

    def ask():
        print(file=solver.stdin, flush=True)
        solver.stdout.readline()

    @metaloc.perturbation
    def rival(position, context):
        if context.iteration < 3:
            ask()
        else:
            solver.communicate()
        readings.append(context.cpu_seconds - (time.process_time() - context.shared["own"]))
        return position

    @metaloc.initialiser
    def origin_and_time(context):
        context.shared["own"] = time.process_time()
        return [0]

    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([sys.executable, "-S", "-c", SERVE], **pipes) as solver:
        ask()
        walk({"initialiser": origin_and_time, "perturbations": rival}, iterations=3)
    assert readings == pytest.approx([0.2, 0.4, 0.4], abs=0.09)


def test_under_cpu_time_the_progress_and_the_time_left_ignore_the_wall_clock(monkeypatch):
    """The acceptance rules cool by the progress, and components pace themselves by the time left."""
    clock, seen = [0.0], []
    monkeypatch.setattr("metaloc.search.cpu_clock.CpuClock.seconds", lambda _: clock[0])

    @metaloc.observer
    def tick(outcome, context):
        seen.append((context.progress, context.remaining))
        clock[0] += 25

    assert walk({"observers": tick, "stop": {"cpu_time": 100}}).status == "cpu_time"
    assert seen == [(0, 100), (0.25, 75), (0.5, 50), (0.75, 25)]
