"""Tables of results and small studies, for the tests of the tuning package."""

import shutil
import sys

import numpy as np
import yaml

import toy
from metaloc.experiments import Planner, read_config
from metaloc_tuning import compare
from metaloc_tuning.study.config import StudyKeys
from metaloc_tuning.study.space.space import Space
from support import write

REACH = "perturbations.jump.reach"


def as_rows(groups):
    """A value's position is its block."""
    return [
        {"g": f"g{name}", "b": block, "y": float(y)}
        for name, values in enumerate(groups)
        for block, y in enumerate(values)
    ]


def table(**groups):
    return [{"g": name, "b": at, "y": float(y)} for name, values in groups.items() for at, y in enumerate(values)]


def verdict(rows, block="b", better="lower"):
    return compare(rows, "g", "y", block, better=better).verdict


def make_config(folder, **keys):
    for goal in range(400, 1600, 100):
        write(folder / "data" / f"g{goal}.walk", f"{goal} 100")
    shutil.copy(toy.__file__, folder / "plugin.py")
    config = {"plugins": "plugin.py", "instances": "data/*.walk", "space": {REACH: "auto"}, "trials": 8} | keys
    return write(folder / "study.yaml", yaml.safe_dump(config))


def weak_baselines(count=20, seed=0):
    """`new` beats `rival` by about 1 on every instance. The baselines are far worse, and vary far more."""
    rng = np.random.default_rng(seed)
    new, greedy = rng.normal(0.1, 0.03, count), rng.normal(20, 8, count)
    return {
        "new": new,
        "rival": new + rng.normal(1, 0.1, count),
        "greedy": greedy,
        "grasp": greedy + rng.normal(0, 3, count),
    }


#: Four methods on eight instances, which other libraries were given too.
RESULTS = {
    "a": [3.1, 4.0, 2.2, 5.9, 4.4, 3.0, 6.1, 5.2],
    "b": [3.6, 4.3, 2.9, 6.1, 5.2, 3.3, 6.8, 5.6],
    "c": [5.0, 3.8, 4.9, 8.2, 4.1, 6.0, 7.7, 9.1],
    "d": [6.5, 7.9, 3.0, 9.9, 8.0, 4.1, 7.0, 8.3],
}


def space_of(config):
    """The space of a study's config, which is a file or a mapping."""
    document, file = read_config(config)
    planner = Planner(document, document.validate(StudyKeys), file, {"search": document.at("search")})
    return Space(document, planner, planner.searches["search"], planner.instances()[0].load())


def walk_space(space, plugins=(), **keys):
    return space_of({"plugins": ["toy", *plugins], "instances": [toy.Walk()], "space": space} | keys)


def program_space(space, parameters, **keys):
    search = {"command": [sys.executable, "{parameters}"], "sense": "min", "parameters": parameters}
    return space_of({"instances": __file__, "search": search, "space": space} | keys)


def grid_of(space):
    return [space.setting_of(picks).overrides for picks in space.grid]
