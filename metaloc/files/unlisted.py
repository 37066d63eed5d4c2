"""Folders of release 0.1, which kept no list of its files. What it wrote is fixed, so the names stand here."""

from pathlib import Path

from metaloc.files.listing import stored_files
from metaloc.files.text import peek

#: For each file that heads a result: its kind, and the files that came with it.
_HEADS = {
    "result.json": ("run", []),
    "plan.json": ("run", ["schedule.csv", "spending.csv", "coverage.csv", "allocation.csv", "plan.geojson"]),
    "answer.json": ("answer", ["answer.csv"]),
    "experiment.json": ("experiment", ["results.csv"]),
    "study.json": ("study", ["results.csv", "best.yaml"]),
}
_STARTS = ('{"format":"metaloc-', '{"format":"mcflp-plan', '{"format":"mcflp-answer')
_TABLE_ENDINGS = (".csv", ".md", ".tex")


def _heads(folder: Path) -> list[str]:
    return [name for name in _HEADS if (folder / name).is_file() and peek(folder / name, 64).startswith(_STARTS)]


def kinds(folder: Path) -> set[str]:
    """Stored runs without a head are those of an experiment or a study that was killed early."""
    found = {_HEADS[name][0] for name in _heads(folder)}
    if (folder / "study.journal").exists():
        found.add("study")
    if not found & {"experiment", "study"} and stored_files(folder):
        found |= {"experiment", "study"}
    return found


def result_files(folder: Path) -> list[Path]:
    heads = _heads(folder)
    paths = [folder / name for head in heads for name in (head, *_HEADS[head][1])]
    if "answer.json" in heads:
        paths += [path for plan in folder.glob("[0-9]*-*") if plan.is_dir() for path in result_files(plan)]
    return [path for path in paths if path.is_file()]


def report_files(folder: Path) -> list[Path]:
    if not _heads(folder):
        return []
    tables = [[path.with_suffix(ending) for ending in _TABLE_ENDINGS] for path in folder.glob("tables/*.tex")]
    paths = [folder / "report.html", *(path for each in tables if all(map(Path.is_file, each)) for path in each)]
    return [path for path in paths if path.is_file()]
