"""An experiment: checked as a whole, run where it left off, and written as one table."""

import logging
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tqdm import tqdm

from metaloc.experiments.config import read_config
from metaloc.experiments.design import FIRST_COLUMNS, Design
from metaloc.experiments.gaps import add_gaps
from metaloc.experiments.runner import Runner
from metaloc.experiments.store import FAILED, RunStore
from metaloc.experiments.tasks import estimate_time
from metaloc.files import read_versioned, write_csv, write_json
from metaloc.search.running import prepare_search

FORMAT = "metaloc-experiment-results/1"

log = logging.getLogger("metaloc")


@dataclass
class Experiment:
    """What an experiment's folder holds. `rows` are those of results.csv."""

    name: str
    planned: int
    rows: list[dict[str, Any]]
    #: `min` or `max`, for the objective.
    sense: str
    compare: list[dict[str, Any]]
    group_by: list[list[str]]

    @property
    def failed(self) -> list[dict[str, Any]]:
        return [row for row in self.rows if row["status"] in FAILED]

    def save(self, folder: Path) -> None:
        write_csv(folder / "results.csv", self.rows, FIRST_COLUMNS)
        write_json(folder / "experiment.json", {"format": FORMAT, **vars(self)})

    @classmethod
    def load(cls, folder: Path) -> "Experiment":
        data = read_versioned(folder / "experiment.json", FORMAT).data
        return cls(**{key: data[key] for key in cls.__dataclass_fields__})


def _tabulate(design: Design, rows: dict[str, dict[str, Any]], files: list[str]) -> Experiment:
    ordered = [dict(rows[file]) for file in files if file in rows]
    add_gaps(ordered, design.senses, design.references)
    compare, sense = [each.model_dump() for each in design.keys.compare], design.tasks[0].instance.problem.sense
    return Experiment(design.name, len(design.tasks), ordered, sense, compare, design.keys.group_by)


def run_experiment(
    config: str | Path | Mapping[str, Any],
    out: str | Path,
    *,
    workers: int = 1,
    scheduler: str | None = None,
    overrides: Mapping[str, Any] | None = None,
    retry_failed: bool = False,
    dry_run: bool = False,
) -> Experiment:
    """Run what `out` does not hold yet, and write results.csv there. `dry_run` checks and estimates only."""
    design, folder = Design(*read_config(config, overrides)), Path(out)
    if dry_run:
        log.info("%s runs. %s", f"{len(design.tasks):,}", estimate_time(design.tasks, max(workers, 1)))
        return _tabulate(design, {}, [])
    with RunStore(folder, retry_failed) as store:
        files = [store.file(task) for task in design.tasks]
        stored = ((task, file, store.get(task)) for task, file in zip(design.tasks, files, strict=True))
        rows = {file: design.row(task, record, file) for task, file, record in stored if record}
        pending = [task for task, file in zip(design.tasks, files, strict=True) if file not in rows]
        _notice_other_design(folder, files)
        try:
            with Runner(workers, scheduler) as runner:
                estimate = estimate_time(pending, runner.slots) if pending else ""
                log.info("%s runs, %s of them to do. %s", f"{len(files):,}", f"{len(pending):,}", estimate)
                if pending and scheduler is None:
                    prepare_search(pending[0].instance.load(), pending[0].config, design.registry)
                saved = time.monotonic()
                for task, record in tqdm(runner.run(pending, store), total=len(pending), unit="run", disable=None):
                    rows[store.file(task)] = design.row(task, record, store.file(task))
                    if time.monotonic() - saved > 30:
                        _tabulate(design, rows, files).save(folder)
                        saved = time.monotonic()
        finally:
            experiment = _tabulate(design, rows, files)
            experiment.save(folder)
    return experiment


def _notice_other_design(folder: Path, files: list[str]) -> None:
    if (folder / "experiment.json").exists():
        earlier = Experiment.load(folder)
        dropped = {row["file"] for row in earlier.rows} - set(files)
        if dropped or earlier.planned != len(files):
            log.warning(
                "The config changed: it has %d runs where it had %d. Runs that it still has are kept; "
                "%d that it no longer has stay in runs/ but leave results.csv.",
                *(len(files), earlier.planned, len(dropped)),
            )
