"""Finished runs, one file each. A file appears whole or not at all, so a kill at any moment loses nothing."""

import json
import re
from pathlib import Path
from typing import Any, Self

from metaloc.contracts.result import FORMAT, Result, versions
from metaloc.errors import InputError
from metaloc.experiments.instances import digest
from metaloc.experiments.tasks import Task
from metaloc.files import make_folder, read_versioned, write_json
from metaloc.files.listing import stored_files
from metaloc.files.locking import FolderLock
from metaloc.search.compatibility import with_later_keys

#: The statuses of a run that failed.
FAILED = ("error", "timeout")


def read_run(path: Path) -> dict[str, Any]:
    try:
        record: dict[str, Any] = read_versioned(path, FORMAT).data
    except InputError as error:
        raise InputError(f"{error} Delete this file to repeat its run.") from None
    return record


def short_message(record: dict[str, Any]) -> str:
    """The last line, which in a traceback is the error."""
    return str(record["message"]).strip().split("\n")[-1]


class RunStore:
    """The finished runs in a folder. As a context manager, it holds the folder for one command at a time."""

    def __init__(self, folder: Path, retry_failed: bool = False) -> None:
        self.folder = make_folder(folder)
        self._retry_failed = retry_failed
        self._lock = FolderLock(folder)
        for leftover in folder.glob("runs/.*.part"):
            leftover.unlink()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._lock.release()

    def file(self, task: Task) -> str:
        """The run's file, relative to the folder. Names are users' text, so only plain characters reach the path."""
        readable = "-".join(re.sub(r"[^A-Za-z0-9=]+", "_", part)[:50] for part in (task.instance.name, task.search))
        return f"runs/run-{readable}-{task.seed}-{digest(task.instance.name, task.search)[:10]}.json"

    def get(self, task: Task) -> dict[str, Any] | None:
        """The task's stored run, or None if it is still to do. A run of other settings raises InputError."""
        path = self.folder / self.file(task)
        if not path.exists():
            return None
        record = read_run(path)
        if self._retry_failed and record["status"] in FAILED:
            return None
        # A part that the run's release did not record cannot be compared.
        changed = [part for part, mark in task.fingerprints.items() if record["fingerprints"].get(part, mark) != mark]
        if changed:
            raise InputError(
                f"{self.folder}: the {' and the '.join(changed)} changed since '{task.search}' ran on "
                f"'{task.instance.name}'{_differences(record['config'], task.config)}. "
                "Results of two configs are never mixed: use another --out, or undo the change."
                + (_other_release(record) if "search" in changed else "")
            )
        return record

    def failed(self) -> list[dict[str, Any]]:
        """The instance, search, seed, status, message and file of each stored run that failed."""
        records = ((file, read_run(self.folder / file)) for file in stored_files(self.folder))
        return [
            {key: record[key] for key in ("instance", "search", "seed", "status")}
            | {"message": short_message(record), "file": file}
            for file, record in records
            if record["status"] in FAILED
        ]

    def put(self, task: Task, outcome: dict[str, Any]) -> dict[str, Any]:
        """Store what came of a task, and return the whole record."""
        problem = task.instance.problem
        blank = Result(
            problem.name,
            problem.sense,
            task.instance.name,
            None,
            False,
            None,
            0.0,
            "error",
            seed=task.seed,
            config=task.config,
        )
        record = blank.to_dict() | outcome
        record |= {"instance": task.instance.name, "search": task.search, "fingerprints": task.fingerprints}
        write_json(self.folder / self.file(task), record, any_number=True)
        return record


def _other_release(record: dict[str, Any]) -> str:
    then, now = record["versions"]["metaloc"], versions()["metaloc"]
    if then == now:
        return ""
    return (
        f" The stored runs were made by metaloc {then}. If your config is the same, the code of the named search has "
        f"changed in {now}. The folder still gives its report."
    )


def _differences(old: dict[str, Any], new: dict[str, Any]) -> str:
    return "".join(
        f"; {key} was {json.dumps(old.get(key)):.300}" for key in new if with_later_keys(old).get(key) != new[key]
    )
