"""Running a program, and ending all that it started."""

import os
import sys

import psutil
import pytest

from metaloc.experiments.programs.config import LONE_NUMBER
from metaloc.processes import Worker
from metaloc.processes.programs import Call, run_program
from programs import PYTHON, experiment
from support import start, wait_for

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="needs a POSIX shell")

FAMILY = """
import os, time
if not os.fork():
    while time.process_time() < 0.2: pass
    open("pid.part", "w").write(str(os.getpid())); os.rename("pid.part", "pid")
    time.sleep(600)
while not os.path.exists("pid"): time.sleep(0.01)
print(7, flush=True)
"""


@pytest.fixture(scope="module")
def worker():
    with Worker() as worker:
        yield worker


@pytest.fixture
def run(worker, tmp_path):
    def run(*arguments, **changes):
        call = Call(list(arguments), str(tmp_path), dict(os.environ), LONE_NUMBER, 1, [0], 600.0)
        return worker.call(run_program, call._replace(**changes))

    return run


def is_gone(pid):
    try:
        return psutil.Process(int(pid)).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def test_the_last_objective_counts_and_each_new_best_is_traced(run):
    found = run("printf", r"9\nstep 3\n12\n\377\n8.5e0\r\n")
    assert (found["status"], found["objective"]) == ("finished", 8.5)
    assert [point[2] for point in found["trace"]] == [9, 8.5]


def test_an_earlier_value_that_beats_the_answer_is_not_traced(run):
    assert (found := run("printf", r"0\n5\n"))["objective"] == 5 and found["trace"] == []


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("echo 5; echo no licence >&2; exit 3", "exited with status 3. Its last line: no licence"),
        ("echo 5; kill -TERM $$; sleep 600", "ended by signal 15"),
        ("echo done", "No line of the program's standard output matches"),
        ("echo 5; echo nan", "'nan', is no finite number"),
    ],
)
def test_a_failure_is_named(run, code, expected):
    found = run("sh", "-c", code)
    assert found["status"] == "error" and expected in found["message"] and "objective" not in found


def test_another_exit_code_may_be_a_normal_end(run):
    assert run("sh", "-c", "echo 5; exit 10", exit_codes=[0, 10])["objective"] == 5


def test_a_child_that_is_left_behind_is_ended_and_its_cpu_time_counts(run, tmp_path):
    found = run(*PYTHON, "-c", FAMILY)
    assert found["objective"] == 7 and is_gone((tmp_path / "pid").read_text())
    assert found["cpu_seconds"] >= 0.2 or sys.platform != "linux"


def test_the_whole_group_ends_at_the_time_out(run, tmp_path):
    found = run("sh", "-c", "trap '' TERM; sleep 600 & echo $! $$ > pids; echo 1; wait", timeout=1.0)
    assert found["status"] == "timeout" and all(map(is_gone, (tmp_path / "pids").read_text().split()))


def test_a_program_is_stopped_at_its_target_or_its_cutoff(run):
    reached = run("sh", "-c", "echo 3; echo 6; sleep 600", sign=-1, target=5.0)
    assert (reached["status"], reached["objective"]) == ("target", 6)
    assert run("sleep", "600", cutoff=0.05).items() >= {"status": "capped", "feasible": False}.items()


@pytest.mark.slow
@pytest.mark.parametrize("end", ["kill", "terminate"])
def test_a_program_does_not_outlive_metaloc(tmp_path, end):
    process = start("run", experiment(tmp_path, FAMILY + "time.sleep(600)"), "--out", tmp_path / "out")
    wait_for((tmp_path / "pid").exists)
    getattr(process, end)()
    process.communicate()
    wait_for(lambda: is_gone((tmp_path / "pid").read_text()))
