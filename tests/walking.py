"""Searches and experiments on the toy problem, for the tests of the core."""

import csv
import shutil

import yaml

import metaloc
import toy
from support import write


def make_config(folder, goals=(30, 40, 50), **keys):
    for goal in goals:
        write(folder / "data" / f"g{goal}.walk", f"{goal} 100")
    shutil.copy(toy.__file__, folder / "plugin.py")
    searches = {"jump": {"grid": {"perturbations.jump.reach": [1, 5]}}}
    config = {"plugins": ["plugin.py"], "instances": ["data/*.walk"], "searches": searches, "seeds": 2} | keys
    return write(folder / "config.yaml", yaml.safe_dump(config))


def troubled(**options):
    return {"only": {"observers": [{"name": "trouble", **options}]}}


def results(folder, columns=("instance", "search", "seed", "objective", "status")):
    with (folder / "results.csv").open() as stream:
        return [tuple(row[column] for column in columns) for row in csv.DictReader(stream)]


def walk(search=None, problem=None, plugins=(), **options):
    return metaloc.solve(problem or toy.Walk(), search or {}, plugins=[toy, *plugins], **options)


def long_walk(search=None, problem=None, **options):
    return metaloc.solve(problem or toy.Walk(goal=10**6), search or {}, plugins=[toy], **options)


def row(result, name):
    return next(row for row in result.components if row["name"] == name)


@metaloc.destroy_operator
def forget(position, context):
    return {"was": position[0]}


@metaloc.repair_operator
def forwards(partial, context):
    return [partial["was"] + 1]


@metaloc.repair_operator
def backwards(partial, context):
    return [partial["was"] - 1]
