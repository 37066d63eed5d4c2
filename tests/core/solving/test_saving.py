"""No kill, full disk or faulty export loses a run's best solution."""

import errno
import json
import math
import shlex
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest

import metaloc
import toy
from metaloc.contracts.result import UnsavedError
from metaloc.exact.ledger import Ledger
from metaloc.experiments import Experiment, run_experiment
from support import wait_for, write

HANGING = """
import time
import metaloc

@metaloc.initialiser
def hanging(context):
    context.score([5 + int(context.rng.integers(10))])
    time.sleep(600)
"""
HURRIED = "from metaloc.solving import saving; saving.SECONDS_BETWEEN_CHECKPOINTS = 0.05; import metaloc.__main__"


@pytest.fixture
def hurried(monkeypatch):
    monkeypatch.setattr("metaloc.solving.saving.SECONDS_BETWEEN_CHECKPOINTS", 0.01)


def checkpoint(folder):
    path = folder / "checkpoint.json"
    return json.loads(path.read_text()) if path.exists() else {}


def names(folder):
    return sorted(path.name for path in folder.glob("[!.]*"))


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 2])
def test_after_kill_9_inside_an_initialiser_the_folder_has_the_best_and_says_how_to_go_on(cli, tmp_path, workers):
    instance, out = write(tmp_path / "a.walk", "20"), tmp_path / "my out"
    best = max(5 + int(np.random.default_rng(seed).integers(10)) for seed in range(1, 1 + workers))
    options = ["--plugin", toy.__file__, "--plugin", write(tmp_path / "h.py", HANGING), "--set", "initialiser=hanging"]
    command = [sys.executable, "-c", HURRIED, "solve", instance, *options, "--seed", "1", "--workers", str(workers)]
    with subprocess.Popen([*command, "--out", out], stderr=subprocess.PIPE, text=True) as process:
        try:
            said = process.stderr.readline()
            wait_for(lambda: checkpoint(out).get("solution") == [best])
        finally:
            process.kill()
    advice = said.partition("options to: ")[2].strip()
    assert advice in cli("report", out).stderr and advice in checkpoint(out)["to_go_on"]
    assert "did not finish" in (out / "report.html").read_text()
    assert cli.json(*shlex.split(advice)[1:], "--plugin", "toy", "--iterations", 0)["solution"] == [best]
    assert names(out) == ["result.json"]


def test_a_checkpoint_is_written_only_for_a_new_best_and_changes_nothing_in_the_run(tmp_path, hurried):
    seen = []

    @metaloc.observer
    def patient(outcome, context):
        wait_for(lambda: checkpoint(tmp_path).get("objective") == context.best.objective)
        seen.append((context.best.objective, checkpoint(tmp_path)["seconds"]))

    watched = metaloc.solve(toy.Walk(), {"observers": patient}, plugins=[toy], out=tmp_path)
    assert len(set(seen)) == len(dict(seen)) > 3
    alone = metaloc.solve(toy.Walk(), plugins=[toy])
    assert [point[1:] for point in watched.trace] == [point[1:] for point in alone.trace]
    assert names(tmp_path) == ["result.json"]


def test_an_exact_solve_has_checkpoints_too(instance_file, tmp_path, hurried, monkeypatch):
    hear, out = Ledger.hear, tmp_path / "out"

    def until_it_is_saved(ledger, message):
        hear(ledger, message)
        if ledger.result.feasible:
            wait_for(lambda: checkpoint(out).get("solution") == ledger.result.solution)
            raise KeyboardInterrupt

    monkeypatch.setattr(Ledger, "hear", until_it_is_saved)
    assert metaloc.solve_exact(instance_file, time_limit=1, out=out).status == "interrupted"


def test_a_checkpoint_that_cannot_be_written_does_not_end_the_run(tmp_path, hurried, caplog):
    @metaloc.observer
    def obstruct(outcome, context):
        if context.iteration == 1:
            context.problem.encode = None
            context.score([19])
            wait_for(lambda: "could not be saved" in caplog.text)
            del context.problem.encode
            wait_for(lambda: checkpoint(tmp_path).get("objective") == 1)

    assert metaloc.solve(toy.Walk(), {"observers": obstruct}, plugins=[toy], out=tmp_path).status == "iterations"


@pytest.mark.parametrize("is_ours", [True, False])
def test_another_run_keeps_the_checkpoint_that_it_finds(cli, tmp_path, is_ours):
    ours = {"format": "metaloc-checkpoint/1", "instance": "a.walk", "solution": [19], "objective": 1, "seconds": 99}
    text = write(tmp_path / "out" / "checkpoint.json", json.dumps(ours) if is_ours else "mine").read_text()
    said = cli("solve", write(tmp_path / "a.walk", "20"), "--plugin", "toy", "--out", tmp_path / "out").stderr
    assert "checkpoint.kept.json" in said and ("--start" in said) == is_ours
    assert (tmp_path / "out" / "checkpoint.kept.json").read_text() == text


@pytest.mark.parametrize("command", ["solve", "versus"])
def test_the_report_of_a_former_result_points_to_a_later_runs_checkpoint(cli, instance_file, tmp_path, command):
    cli(command, instance_file, "--iterations", 1, "--out", tmp_path / "out")
    later = {"format": "metaloc-checkpoint/1", "instance": "a.walk", "solution": [19], "objective": 1, "seconds": 99}
    write(tmp_path / "out" / "checkpoint.json", json.dumps(later))
    assert "did not finish. Its best solution after 99 s" in cli("report", tmp_path / "out").stderr


@pytest.mark.parametrize(
    "fault",
    [ValueError("Out of range float"), metaloc.InputError("no such system"), MemoryError(), KeyboardInterrupt()],
)
def test_a_faulty_export_leaves_the_solution_and_no_half_of_its_files(cli, instance_file, problem, monkeypatch, fault):
    def export(problem, plan, folder):
        write(folder / "schedule.csv", "half")
        raise fault

    out = instance_file.parent / "out"
    cli("solve", instance_file, "--iterations", 0, "--out", out)
    monkeypatch.setattr(type(problem), "export", export)
    shown = cli.json("solve", instance_file, "--iterations", 1, "--out", out, status=1)
    saved = metaloc.Result.load(out / "result.json")
    assert names(out) == ["result.json"] and saved.solution == shown["solution"]
    cli("report", out)
    assert type(fault).__name__ in saved.message and type(fault).__name__ in (out / "report.html").read_text()


def test_an_export_that_kills_the_process_leaves_the_solution(tmp_path):
    code = f"""
import os, metaloc, toy
toy.Walk.export = lambda *_: os._exit(7)
metaloc.solve(toy.Walk(), dict(moves="steps"), plugins=[toy], out={str(tmp_path)!r})
"""
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(toy.__file__).parent).returncode == 7
    assert checkpoint(tmp_path)["solution"] == [20]


def test_where_the_disk_is_full_the_solution_goes_to_the_temporary_folder(tmp_path, monkeypatch):
    replace, out = Path.replace, tmp_path / "out"

    def full(path, target):
        if target.is_relative_to(out):
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", full)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    with pytest.raises(UnsavedError, match="No space left") as failure:
        metaloc.solve(toy.Walk(), {"moves": "steps"}, plugins=[toy], out=out)
    (kept,) = tmp_path.glob("metaloc-*/checkpoint.json")
    assert str(kept) in str(failure.value) and metaloc.read_solution(toy.Walk(), kept) == [20]


class Unruly(toy.Walk):
    """The start is infinitely bad, and a solution holds an infinity and a number of NumPy's."""

    def evaluate(self, solution):
        return super().evaluate(solution) if solution[0] else metaloc.Evaluation(math.inf)

    def encode(self, solution):
        return [np.int64(solution[0]), -math.inf, 'NaN \\" Infinity']

    def decode(self, data):
        return data[:1]


@pytest.mark.parametrize("iterations", [0, 30])
def test_infinite_numbers_are_stored_as_valid_json_and_come_back(cli, tmp_path, monkeypatch, iterations):
    def strictly(text):
        return json.loads(text, parse_constant=pytest.fail)

    monkeypatch.setattr(toy.Walk, "load", lambda path: Unruly())
    command = ["solve", write(tmp_path / "a.walk", "20"), "--plugin", "toy", "--iterations", iterations]
    shown = strictly(cli(*command, "--out", tmp_path, "--json").stdout)
    assert strictly((tmp_path / "result.json").read_text()) == shown
    assert shown["solution"][1:] == Unruly().encode([0])[1:] and shown["trace"][0][2] == math.inf
    assert "Objective" in cli(*command).stdout and cli("report", tmp_path).stdout


def test_an_experiment_stores_such_runs_and_those_whose_measures_fail(tmp_path):
    class Stored(toy.Walk):
        def evaluate(self, solution):
            return super().evaluate(solution) if solution[0] else metaloc.Evaluation(math.inf)

        def measures(self, solution):
            return {"inverse": 1 / self.offset, "unbounded": math.inf}

    run_experiment({"plugins": "toy", "instances": [Stored(offset=1), Stored(offset=0)]}, tmp_path)
    sound, failed = Experiment.load(tmp_path).rows
    assert (sound["unbounded"], failed["status"]) == (math.inf, "error") and "ZeroDivisionError" in failed["message"]
    assert (
        metaloc.Result.load(tmp_path / failed["file"]).solution
        == metaloc.Result.load(tmp_path / sound["file"]).solution
    )


def test_a_solution_that_is_no_json_data_is_handed_back_with_advice(tmp_path, monkeypatch):
    monkeypatch.setattr(toy.Walk, "encode", lambda problem, solution: [solution[0] + 0j])
    with pytest.raises(UnsavedError, match=r"a complex is not JSON data.*`encode`") as failure:
        metaloc.solve(toy.Walk(), {"moves": "steps"}, plugins=[toy], out=tmp_path)
    assert failure.value.result.solution == [20]


def test_an_observer_that_fails_as_it_closes_loses_nothing(tmp_path):
    @metaloc.observer
    class Sloppy:
        def __call__(self, outcome, context):
            pass

        def close(self):
            raise OSError(errno.EIO, "Input/output error")

    with pytest.raises(metaloc.ComponentError, match="observer 'sloppy'"):
        metaloc.solve(toy.Walk(), {"moves": "steps", "observers": Sloppy}, plugins=[toy], out=tmp_path)
    assert metaloc.Result.load(tmp_path / "result.json").solution == [20]
