"""Carrying out the task of an outside program, here or on a Dask worker."""

import contextlib
import os
import shlex
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from metaloc.contracts.problem import sign_of
from metaloc.errors import MetalocError
from metaloc.experiments.programs.config import Installation, command_line
from metaloc.processes import WorkerPool
from metaloc.processes.programs import Call, run_program

#: The worker ends the program itself. It gets this many seconds more, to start and to answer.
GRACE = 120.0
#: A program has overrun its time limit if it took this factor and these seconds more.
OVERRUN_FACTOR, OVERRUN_SECONDS = 1.1, 1.0

_CLUSTER_POOL = WorkerPool()


class ProgramParcel(NamedTuple):
    config: dict[str, Any]
    installation: Installation
    instance: Path
    seed: int
    timeout: float
    cutoff: float | None
    #: For another machine: the instance's content, if it is one file.
    content: bytes | None = None
    is_remote: bool = False

    def for_another_machine(self) -> "ProgramParcel":
        return self._replace(content=self.instance.read_bytes() if self.instance.is_file() else None, is_remote=True)


def _holds(path: Path, content: bytes) -> bool:
    return path.is_file() and path.read_bytes() == content


@contextlib.contextmanager
def _unpacked(parcel: ProgramParcel) -> Iterator[tuple[Path, Path]]:
    """The program's folder and the instance. A machine that lacks them as the caller has them gets copies."""
    (folder, files, _), instance = parcel.installation, parcel.instance
    if not parcel.is_remote:
        yield folder, instance
        return
    with tempfile.TemporaryDirectory(prefix="metaloc-") as name:
        if not folder.is_dir() or not all(_holds(folder / file, code) for file, code in files):
            home, folder = folder, Path(name, "program", *folder.parts[1:])  # so that `..` stays inside
            folder.mkdir(parents=True)
            for file, code in files:
                copy = Path(name, "program", *Path(os.path.normpath(home / file)).parts[1:])
                copy.parent.mkdir(parents=True, exist_ok=True)
                copy.write_bytes(code)
                copy.chmod(0o700)
        if parcel.content is not None and not _holds(instance, parcel.content):
            instance = Path(name, "instance", instance.name)
            instance.parent.mkdir()
            instance.write_bytes(parcel.content)
        yield folder, instance


def _overrun(outcome: dict[str, Any], stop: dict[str, Any]) -> str:
    for rule, clock in (("time", "seconds"), ("cpu_time", "cpu_seconds")):
        if rule in stop and (outcome[clock] or 0) > OVERRUN_FACTOR * stop[rule]["seconds"] + OVERRUN_SECONDS:
            return f"The program took {outcome[clock]:.1f} s, where its limit was {stop[rule]['seconds']:g} s."
    return ""


def execute_program(parcel: ProgramParcel, pool: WorkerPool = _CLUSTER_POOL) -> dict[str, Any]:
    """Returns a result's data. The message of a run that failed begins with its command line."""
    program, stop = parcel.config["program"], parcel.config["stop"]
    with _unpacked(parcel) as (folder, instance):
        executable, *arguments = command_line(parcel.config, instance, parcel.seed)
        if Path(executable).name != executable:  # Windows would not look for it in the program's folder
            executable = str(folder / executable)
        call = Call(
            [executable, *arguments],
            str(folder),
            dict(os.environ),  # not the worker's, which limits threads and sets PYTHONPATH
            program["objective"],
            sign_of(program["sense"]),
            program["exit_codes"],
            parcel.timeout,
            stop.get("target", {}).get("objective"),
            parcel.cutoff,
        )
        try:
            with pool.borrow() as child:
                outcome: dict[str, Any] = child.call(run_program, call, timeout=parcel.timeout + GRACE)
        except MetalocError as error:
            outcome = {"status": "error", "message": str(error)}
    if "message" in outcome:
        return outcome | {"message": f"{shlex.join(call.arguments)}\n{outcome['message']}"}
    return outcome | {"message": _overrun(outcome, stop)}
