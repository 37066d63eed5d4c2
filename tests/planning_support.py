"""Small scenarios whose answers are plain to see, and searches that miss them on purpose."""

import csv

import numpy as np
import yaml

import metaloc
from metaloc_mcflp import generate
from support import TOWN, write

HAND_MADE = TOWN.parent / "hand-made-plan.csv"


def rows(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def tiny(family="tiered", **options):
    return generate(family=family, areas=5, sites=3, services=2, periods=3, **options)


def villages(folder, people=(100, 10), existing=(), **keys):
    """Villages in a row. Each has a site that reaches only itself and costs 10, and the budget buys one."""
    places = [f"{name},{10 * at},0" for at, name in enumerate("WECD"[: len(people)])]
    areas = [f"{place},{count}" for place, count in zip(places, people, strict=True)]
    write(folder / "areas.csv", "\n".join(["id,x,y,demand", *areas]))
    sites = [f"{place},{'care' * (place[0] in existing)}" for place in places]
    write(folder / "sites.csv", "\n".join(["id,x,y,existing", *sites]))
    base = {"format": "mcflp-scenario/1", "periods": [2030], "budget": 10, "areas": "areas.csv", "sites": "sites.csv"}
    base |= {"services": [{"name": "care", "opening_cost": 10}], "attraction": {"form": "step", "cutoff": 1}}
    return write(folder / "scenario.yaml", yaml.safe_dump(base | keys))


def mirrored(folder, best=None, **keys):
    """Two villages under `aim: regret`. One has 100 people and the other 10, and the futures differ in which."""
    write(folder / "east.csv", "area,demand\nW,10\nE,100\n")
    futures = [{"name": "west", "best": best}, {"name": "east", "demand": "east.csv", "best": best}]
    return villages(folder, futures=futures, aim="regret", **keys)


def finding(choose):
    """The options of a search that ends with the plan `choose(instance)`, or with the one that it is started from."""
    fixed = metaloc.initialiser(name="fixed")(lambda context: np.array(choose(context.problem.instance)))
    return {"search": {"initialiser": "fixed", "moves": []}, "iterations": 0, "plugins": [fixed]}
