"""The folder of one run. Its checkpoint holds the best solution until the whole result is safely there."""

import contextlib
import logging
import math
import shlex
import shutil
import tempfile
import threading
from pathlib import Path
from typing import Any

from metaloc.contracts.problem import Problem, sign_of
from metaloc.contracts.result import Result, UnsavedError
from metaloc.errors import InputError
from metaloc.files import OutputFolder, read_versioned, write_json
from metaloc.files.folders import set_aside
from metaloc.files.writing import sync_folder
from metaloc.interrupts import on_ctrl_c
from metaloc.search.watching import Best, Watcher
from metaloc.text_tables import spoken

CHECKPOINT, FORMAT = "checkpoint.json", "metaloc-checkpoint/1"
SECONDS_BETWEEN_CHECKPOINTS = 60.0
#: A result's message has this if the problem's own files are missing from its folder.
NOT_EXPORTED = "The solution is saved in result.json, but the problem's own files could not be made"

log = logging.getLogger("metaloc")


def _how_to_go_on(instance: str | None, start: Path, folder: Path) -> str:
    if instance is None:
        return f"call solve again with start={str(start)!r}"
    command = shlex.join(["metaloc", "solve", instance, "--start", str(start), "--out", str(folder)])
    return f"add your other options to: {command}"


def unfinished_run(folder: Path, name: str = CHECKPOINT) -> str:
    """What a user must know about the checkpoint in this folder. It is empty if there is none."""
    try:
        data = read_versioned(folder / name, FORMAT).data
        return (
            f"A run in {folder} did not finish. Its best solution after {data['seconds']:,.0f} s, with an objective "
            f"of {spoken(data['objective'])}, is in {name}. To go on from it, "
            + _how_to_go_on(data["instance"], folder / name, folder)
        )
    except (InputError, KeyError, TypeError, ValueError):  # a file of that name may be the user's
        return ""


class RunFolder:
    """Make it before the run, so that a bad folder fails early. `start` is the file that the run begins from."""

    def __init__(self, path: str | Path, problem: Problem[Any], start: Path | None) -> None:
        self._problem = problem
        names = ["result.json", CHECKPOINT, *problem.exported]
        self._output = OutputFolder(path, "run", problem.input_files(), names, [start] if start else [])
        self._checkpoint = self._output.path / CHECKPOINT
        self._instance = problem.source if problem.input_files() else None
        self._lock = threading.Lock()
        self._lowest_cost = math.inf
        self._owns_checkpoint = self._has_announced = False
        self.watcher = Watcher(self._offer, SECONDS_BETWEEN_CHECKPOINTS)
        # A run that goes on from the checkpoint replaces it in time. Any other run must not.
        goes_on = start is not None and start.resolve() == self._checkpoint.resolve()
        if self._checkpoint.exists() and not (goes_on and unfinished_run(self._output.path)):
            self._keep_former_checkpoint()

    def _keep_former_checkpoint(self) -> None:
        kept = set_aside(self._checkpoint)
        log.warning(unfinished_run(kept.parent, kept.name) or f"{self._checkpoint} is kept as {kept.name}.")

    def _advice(self, start: Path) -> str:
        return _how_to_go_on(self._instance, start, self._output.path)

    def _write(self, best: Best, path: Path) -> None:
        about = {"format": FORMAT, "problem": self._problem.name, "instance": self._instance}
        write_json(path, about | {"to_go_on": self._advice(path)} | best._asdict(), any_number=True)
        sync_folder(path.parent)

    def _keep(self, best: Best) -> None:
        self._write(best, self._checkpoint)
        self._owns_checkpoint, self._lowest_cost = True, sign_of(self._problem.sense) * best.objective

    def _offer(self, best: Best) -> None:
        """Several workers may call this at once."""
        with self._lock:
            if sign_of(self._problem.sense) * best.objective >= self._lowest_cost:
                return
            self._keep(best)
            if not self._has_announced:
                self._has_announced = True
                log.info(
                    "The best solution so far is saved in %s about once a minute. If this run is killed, %s",
                    *(self._checkpoint, self._advice(self._checkpoint)),
                )

    def save(self, result: Result) -> None:
        """Write the result and the problem's own files. Whatever goes wrong, the solution is kept somewhere."""
        best = (
            None if result.objective is None else Best(result.solution, result.objective, result.seconds, result.seed)
        )
        is_kept = False
        with on_ctrl_c(lambda: setattr(result, "status", "interrupted")):
            if best is not None:
                with contextlib.suppress(InputError, TypeError):  # writing the result says what is wrong
                    self._keep(best)  # exporting can take long, or crash the process
                    is_kept = True
            try:
                self._write_result(result)
            except InputError as error:
                raise UnsavedError(f"{error}{self._rescue(best, is_kept)}", result) from None
        if self._owns_checkpoint:
            sync_folder(self._output.path)  # a power cut must not undo the result and spare the removal
            self._checkpoint.unlink(missing_ok=True)
            self._owns_checkpoint = False

    def _write_result(self, result: Result) -> None:
        with self._output.new_result() as draft:
            if result.feasible and (fault := self._export(result, draft)):
                shutil.rmtree(draft)
                note = f"{NOT_EXPORTED}: {fault}"
                log.warning(note)
                result.message = result.message if note in result.message else f"{result.message} {note}".strip()
            try:
                result.save(draft / "result.json")
            except TypeError as error:
                raise InputError(
                    f"{draft / 'result.json'}: cannot be written: {error}. "
                    f"Give the problem '{self._problem.name}' a method `encode` that returns JSON data."
                ) from None

    def _export(self, result: Result, draft: Path) -> str:
        """Returns what went wrong, if anything. A fault of the disk is raised, which leaves the former result whole."""
        try:
            self._problem.export(self._problem.decode(result.solution), draft)
        except (Exception, KeyboardInterrupt, SystemExit) as error:
            if isinstance(error, OSError) or (isinstance(error, InputError) and isinstance(error.__context__, OSError)):
                raise
            return f"{type(error).__name__}: {error}".removesuffix(": ")
        return ""

    def _rescue(self, best: Best | None, is_kept: bool) -> str:
        """A sentence on where the solution is, now that the folder cannot take the result."""
        if best is None:
            return ""
        path = self._checkpoint
        try:
            if not is_kept:
                path = Path(tempfile.mkdtemp(prefix="metaloc-"), CHECKPOINT)
                self._write(best, path)
        except (InputError, OSError, TypeError):
            return ""
        return f"\nThe solution is kept in {path}. To go on from it, {self._advice(path)}"


def run_folder(out: str | Path | None, problem: Problem[Any], start: Path | None = None) -> RunFolder | None:
    return None if out is None else RunFolder(out, problem, start)


def save_run(result: Result, folder: RunFolder | None) -> None:
    if folder is not None:
        folder.save(result)
