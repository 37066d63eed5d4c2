"""Every run that an experiment's config asks for."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from metaloc.errors import did_you_mean
from metaloc.experiments.config import ExperimentKeys
from metaloc.experiments.instances import expand_grid
from metaloc.experiments.layout import FIRST_COLUMNS, FROM_RESULT, Layout
from metaloc.experiments.planner import Planner
from metaloc.experiments.tasks import Task
from metaloc.files import Document

MOST_RUNS = 1_000_000


class Variant(NamedTuple):
    """A search at one point of its grid."""

    label: str
    search: Document
    point: Document
    columns: dict[str, Any]


def _variants(label: str, search: Document) -> list[Variant]:
    grid = search.at("grid")
    if grid.data is not None:
        search = search.holding({key: value for key, value in search.data.items() if key != "grid"})
    variants = {}
    for point in expand_grid(grid):
        cells = {key: json.dumps(value) if isinstance(value, list | dict) else value for key, value in point.items()}
        short = [key.rpartition(".")[2] for key in point]
        names = short if len(set(short)) == len(short) else list(point)
        full = " ".join([label, *map("{}={}".format, names, cells.values())])
        variants[full] = Variant(full, search, grid.holding(point), {"base_search": label} | cells)
    return list(variants.values())


def _searches(written: Document) -> dict[str, Document]:
    """A label without settings is the name of a search, or `exact`."""
    if isinstance(written.data, dict):
        searches = {label: written.at(label) for label in written.data}
    else:
        searches = {str(item.data): item.holding(None) for item in written.items()} or {"default": written}
    for label, search in searches.items():
        if search.data is None or search.data == "exact":
            name = search.data or label
            searches[label] = search.holding({"exact": {}} if name == "exact" else name)
    return searches


class Design:
    """Making one checks the whole config, each instance included."""

    def __init__(self, document: Document, file: Path) -> None:
        keys = self.keys = document.validate(ExperimentKeys)
        self.name = keys.name or file.stem
        planner = Planner(document, keys, file, _searches(document.at("searches")))
        self.registry = planner.registry
        self._variants = {each.label: each for item in planner.searches.items() for each in _variants(*item)}
        instances, seeds = planner.instances(), keys.seed_list()
        if len(instances) * len(self._variants) * len(seeds) > MOST_RUNS:
            raise document.error(f"more than the limit of {MOST_RUNS:,} runs. Split the experiment.")
        self.references, self.inputs = planner.references, planner.inputs(instances)
        self._known: dict[str, tuple[float, float | None]] = {}
        self._factors: dict[str, dict[str, Any]] = {}
        self.tasks: list[Task] = []
        for instance in instances:
            problem = instance.load()
            self._factors[instance.name] = problem.factors()
            if known := problem.known_values():
                self._known[instance.name] = known
            for variant in self._variants.values():
                config = planner.resolve(problem, variant.search, variant.point)
                own_seeds = seeds[:1] if "exact" in config else seeds
                self.tasks += [
                    planner.task(instance, variant.label, config, seed, variant.search) for seed in own_seeds
                ]
        self._check_columns(document)

    def _check_columns(self, document: Document) -> None:
        extras = [*self._factors.values(), *(variant.columns for variant in self._variants.values())]
        known = list(dict.fromkeys([*FIRST_COLUMNS, *FROM_RESULT, *(key for each in extras for key in each)]))
        named = [(("group_by", index), column) for index, each in enumerate(self.keys.group_by) for column in each]
        for index, each in enumerate(self.keys.compare):
            named += [(("compare", index), column) for column in (each.factor, *each.block, *each.where)]
        for place, column in named:
            if column not in known:
                raise document.at(*place).error(f"results.csv has no column '{column}'. {did_you_mean(column, known)}")

    def layout(self, files: list[str]) -> Layout:
        searches = {label: variant.columns for label, variant in self._variants.items()}
        return Layout(files, self._factors, searches, self.references, self._known)
