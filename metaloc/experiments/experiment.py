"""An experiment: checked as a whole, run where it left off, and written as one table."""

import contextlib
import json
import logging
import shlex
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tqdm import tqdm

from metaloc.contracts.display import Displayed
from metaloc.contracts.page import Page, Section
from metaloc.errors import InputError
from metaloc.experiments.config import TARGETS, Comparison, read_config
from metaloc.experiments.design import Design
from metaloc.experiments.gaps import new_records
from metaloc.experiments.instances import digest
from metaloc.experiments.layout import FIRST_COLUMNS, Layout, Row
from metaloc.experiments.runner import Runner
from metaloc.experiments.store import FAILED, RunStore, read_run
from metaloc.experiments.summary import summary
from metaloc.experiments.tasks import estimate_time
from metaloc.files import OutputFolder, read_versioned, write_csv, write_json
from metaloc.files.listing import checksum, stored_files
from metaloc.registry import Registry
from metaloc.search.running import prepare_search

FORMAT = "metaloc-experiment-results/1"
SAVE_EVERY = 30.0
SAME_AGAIN = "To resume, give the same `metaloc run` command again."

log = logging.getLogger("metaloc")


class _InFolder(Displayed):
    #: Slots, so that they are no part of what is stored.
    __slots__ = ("_folder", "_state")
    _folder: Path
    #: What the rows and the folder were when they last agreed.
    _state: str | None


@dataclass
class Experiment(_InFolder):
    """What an experiment's folder holds. `rows` are those of results.csv. Its charts are drawn from the folder."""

    name: str
    planned: int
    rows: list[dict[str, Any]]
    #: `min` or `max`, for the objective.
    sense: str
    compare: list[dict[str, Any]]
    group_by: list[list[str]]
    #: How to go on. Empty once every run is done.
    to_resume: str = ""
    #: For the time-to-target curves, in percent from the best value.
    targets: list[float] = field(default_factory=lambda: list(TARGETS))

    @property
    def new_records(self) -> list[dict[str, Any]]:
        """The best run on each instance where one beats the table's value or the best known one."""
        return new_records([{"sense": self.sense} | row for row in self.rows])

    @property
    def failed(self) -> list[dict[str, Any]]:
        """The rows of the runs that raised an exception, died or hung."""
        return [row for row in self.rows if row["status"] in FAILED]

    def _tables(self) -> dict[str, Any]:
        return {"runs": self.rows, "summary": summary(self.rows, ["search"])}

    def _present_state(self) -> str | None:
        head = self._folder / "experiment.json"
        return digest(repr(self.rows), checksum(head), stored_files(self._folder)) if head.is_file() else None

    def _belong_to(self, folder: Path) -> None:
        self._folder = folder.resolve()
        self._state = self._present_state()

    def page(self) -> Page:
        """The folder's whole report, or only a summary if the folder or these rows have changed since."""
        if getattr(self, "_state", None) and self._state == self._present_state():
            for make_page in Registry().functions("metaloc_reports"):
                if isinstance(page := make_page(self._folder), Page):
                    return page
        return Page(self.name, self.to_resume, sections=[Section("Summary", table=self._tables()["summary"])])

    def save(self, folder: Path) -> None:
        """Write results.csv and experiment.json into the folder."""
        self._save(OutputFolder(folder, "experiment"), None)

    def _save(self, folder: OutputFolder, layout: Layout | None) -> None:
        """An unfinished one keeps its layout, so that `load` can add the runs that ended after this."""
        unfinished = {"layout": vars(layout)} if layout and self.to_resume else {}
        with folder.new_result() as draft:
            write_csv(draft / "results.csv", self.rows, FIRST_COLUMNS)
            write_json(draft / "experiment.json", {"format": FORMAT, **vars(self), **unfinished}, any_number=True)
        self._belong_to(folder.path)

    @classmethod
    def load(cls, folder: Path) -> "Experiment":
        """Read an experiment's folder. The rows include every stored run, even if the experiment was killed."""
        if not (folder / "experiment.json").exists() and (files := stored_files(folder)):
            rows = _catch_up(folder, Layout(files))  # release 0.1 wrote nothing else in its first 30 s
            return cls(folder.name, len(rows), rows, rows[0]["sense"], [Comparison().model_dump()], [], SAME_AGAIN)
        data = read_versioned(folder / "experiment.json", FORMAT).data
        experiment = cls(**{key: data[key] for key in cls.__dataclass_fields__ if key in data})
        if "layout" in data:
            experiment.rows = _catch_up(folder, Layout(**data["layout"]))
        is_finished = len(experiment.rows) >= experiment.planned
        experiment.to_resume = "" if is_finished else experiment.to_resume or SAME_AGAIN
        experiment._belong_to(folder)
        return experiment


def _catch_up(folder: Path, layout: Layout) -> list[Row]:
    files = set(stored_files(folder)).intersection(layout.files)
    return layout.table({file: layout.row(read_run(folder / file), file) for file in files})


def _tabulate(design: Design, rows: list[Row], to_resume: str) -> Experiment:
    compare, sense = [each.model_dump() for each in design.keys.compare], design.tasks[0].instance.problem.sense
    to_resume = to_resume if len(rows) < len(design.tasks) else ""
    keys = design.keys
    return Experiment(design.name, len(design.tasks), rows, sense, compare, keys.group_by, to_resume, keys.targets)


def _how_to_resume(config: object, folder: Path, overrides: Mapping[str, Any]) -> str:
    if isinstance(config, Mapping):
        return "To resume, call run_experiment again with the same config and folder."
    settings = [
        word for key, value in overrides.items() for word in ("--set", f"{key}={json.dumps(value, default=str)}")
    ]
    return f"To resume: {shlex.join(['metaloc', 'run', str(config), '--out', str(folder), *settings])}"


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
    """Do the runs that the folder does not hold yet, and write results.csv there.

    Args:
        config: A YAML file, or a mapping with the same keys.
        out: The experiment's folder. The same config and folder resume an experiment that was stopped.
        workers: The number of local processes.
        scheduler: The address of a Dask scheduler, to run on a cluster instead.
        overrides: Keys that are laid over the config. They may be dotted.
        retry_failed: Repeat the stored runs that failed.
        dry_run: Only check the config and log an estimate of its time.
    """
    design, folder = Design(*read_config(config, overrides)), Path(out)
    if dry_run:
        log.info("%s runs. %s", f"{len(design.tasks):,}", estimate_time(design.tasks, max(workers, 1)))
        return _tabulate(design, [], "")
    output = OutputFolder(folder, "experiment", design.inputs, ["results.csv", "experiment.json"])
    with RunStore(folder, retry_failed) as store:
        layout = design.layout([store.file(task) for task in design.tasks])
        stored = ((file, store.get(task)) for task, file in zip(design.tasks, layout.files, strict=True))
        rows = {file: layout.row(record, file) for file, record in stored if record}
        pending = [task for task, file in zip(design.tasks, layout.files, strict=True) if file not in rows]
        _notice_other_design(folder, layout.files)

        def save() -> Experiment:
            experiment = _tabulate(design, layout.table(rows), _how_to_resume(config, folder, overrides or {}))
            experiment._save(output, layout)
            return experiment

        try:
            with Runner(workers, scheduler) as runner:
                estimate = estimate_time(pending, runner.slots) if pending else ""
                log.info("%s runs, %s of them to do. %s", f"{len(layout.files):,}", f"{len(pending):,}", estimate)
                save()
                if pending and scheduler is None:
                    prepare_search(pending[0].instance.load(), pending[0].config, design.registry)
                saved = time.monotonic()
                for task, record in tqdm(runner.run(pending, store), total=len(pending), unit="run", disable=None):
                    rows[store.file(task)] = layout.row(record, store.file(task))
                    if time.monotonic() - saved > SAVE_EVERY:
                        save()
                        saved = time.monotonic()
        finally:
            experiment = save()
            if experiment.to_resume:
                log.info("The finished runs are kept. %s", experiment.to_resume)
    return experiment


def _notice_other_design(folder: Path, files: list[str]) -> None:
    if not (folder / "experiment.json").exists():
        return
    with contextlib.suppress(InputError):  # the file of that name is not ours
        earlier = Experiment.load(folder)
        dropped = {row["file"] for row in earlier.rows} - set(files)
        if dropped or earlier.planned != len(files):
            message = f"The config changed: it has {len(files):,} runs where it had {earlier.planned:,}."
            if dropped:
                message += f" {len(dropped):,} of the stored runs leave results.csv, but stay in runs/."
            log.warning("%s Finished runs are not repeated.", message)
