"""Set covering and p-centre cases as instances in which every area must be reached, with the least budget known."""

import numpy as np
from scipy.spatial import KDTree

from common import read_rows
from metaloc.files import read_tsplib
from metaloc_mcflp import Instance, Reach, Standard

#: The published radii have two decimals.
ROUNDING = 0.01


def _instance(area, site, shape, costs, budget):
    areas, sites = shape
    return Instance(
        demand=np.ones((1, areas, 1)),
        attractiveness=Reach.from_pairs(area, site, np.ones(len(area)), shape),
        capacity=np.full((1, sites, 1), np.inf),
        budget=np.array([float(budget)]),
        opening_cost=np.asarray(costs, float).reshape(1, sites, 1),
        upgrade_cost=np.zeros((1, sites, 1, 1)),
        service_cost=np.zeros((1, sites, 1)),
        initial_levels=np.zeros(sites, np.int64),
        service_weight=np.ones(1),
        standards=(Standard(1.0, by="id"),),
    )


def set_cover(path, equal_costs, budget):
    """From OR-Library's format: the rows and columns, the columns' costs, and each row's count and columns."""
    numbers = iter(map(int, path.read_text().split()))
    shape = next(numbers), next(numbers)
    costs = [next(numbers) for _ in range(shape[1])]
    pairs = [(row, next(numbers) - 1) for row in range(shape[0]) for _ in range(next(numbers))]
    return _instance(*np.transpose(pairs), shape, np.ones(shape[1]) if equal_costs else costs, budget)


def centres(path, radius, count):
    points = read_tsplib(path)
    near = KDTree(points).query_ball_point(points, radius + ROUNDING)
    area = np.repeat(np.arange(len(points)), list(map(len, near)))
    return _instance(area, np.concatenate(near), (len(points), len(points)), np.ones(len(points)), count)


def cases(data):
    """By name, from the folder of public data."""
    found = {}
    for row in read_rows(data / "set-covering" / "answers.csv"):
        equal_costs = row["equal_costs"] == "1"
        name = row["file"].removesuffix(".txt") + ", equal costs" * equal_costs
        found[name] = set_cover(data / "set-covering" / row["file"], equal_costs, row["least_cost"])
    for row in read_rows(data / "tsplib" / "centres.csv"):
        path = data / "tsplib" / f"{row['instance']}.tsp"
        found[f"{row['instance']}, {row['sites']} sites"] = centres(path, float(row["radius"]), row["sites"])
    return found


def spread(instance, periods):
    """The same cover, to be built in equal parts over these periods."""
    by_period = ("demand", "capacity", "opening_cost", "upgrade_cost", "service_cost")
    tables = {key: np.repeat(getattr(instance, key), periods, axis=0) for key in by_period}
    budget, standard = np.full(periods, instance.budget[0] / periods), Standard(1.0, by="id", first=periods - 1)
    return instance.with_changes(**tables, budget=budget, standards=(standard,))
