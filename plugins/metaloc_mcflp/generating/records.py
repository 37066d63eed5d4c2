"""The best known plans of the suite `hard`, with their values and bounds. benchmarks/hard_suite.py improves them."""

import functools
import hashlib
from pathlib import Path
from typing import Any

import numpy as np

from metaloc import KnownValues
from metaloc.files import read_versioned
from metaloc_mcflp.generating.suites import HARD
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance

FILE = Path(__file__).with_name("hard.json")
FORMAT = "mcflp-records/1"


def checksum(instance: Instance) -> str:
    """Of all that decides a plan's value. A changed option, or another NumPy's random numbers, must not match."""
    costs = (instance.budget, instance.change, instance.service_cost)
    rest = (instance.demand, *instance.reach[:3], instance.capacity, instance.initial_levels, instance.service_weight)
    found = hashlib.sha256()
    for values in (*costs, *rest):
        found.update(np.ascontiguousarray(values + 0.0, "<f8").tobytes())
    return found.hexdigest()[:16]


@functools.cache
def records() -> dict[str, dict[str, Any]]:
    """By name: `checksum`, `best`, `bound`, and `plan` as a word of levels for each site."""
    return dict(read_versioned(FILE, FORMAT).data["instances"])


def plan_of(record: dict[str, Any]) -> Plan:
    return np.array([list(map(int, row)) for row in record["plan"].split()], np.int64)


def known_values(instance: Instance) -> KnownValues | None:
    if instance.about.get("size") != HARD or not instance.is_plain or instance.overlap != "add":
        return None
    own = checksum(instance)
    return next(
        (KnownValues(each["best"], each["bound"]) for each in records().values() if each["checksum"] == own), None
    )
