import cmath
import collections
import ctypes
import importlib
import math
import operator
import pkgutil
import random
from types import FunctionType

import numba
import numpy as np
import pytest

import metaloc_mcflp
import metaloc_pmedian
from metaloc.fingerprints import combined, is_lasting, of_kernel


def reading(value):
    return lambda: value.member


def with_constant(constant):
    """As Python 3.14 compiles `row[1:]`, with the slice among the constants."""
    code = (lambda row: row[1]).__code__
    return FunctionType(code.replace(co_consts=(None, constant)), {})


def test_slices_and_sets_among_the_constants_count():
    constants = [slice(1, None), slice(2, None), slice(1, None, 2), frozenset({1, 2}), frozenset({1, 3})]
    marks = [of_kernel(with_constant(each)) for each in constants]
    assert len(set(marks)) == len(marks) and all(map(is_lasting, marks))
    assert of_kernel(with_constant(slice(1, None))) == marks[0]


@pytest.mark.parametrize(
    "make",
    [
        lambda number: type("Derived", (type("Base", (), {"member": number}),), {}),
        lambda number: type("Tools", (), {"member": staticmethod(lambda: number)}),
        lambda number: collections.namedtuple("Point", "x", defaults=[number]),
        lambda number: numba.njit(fastmath=number == 2)(lambda: 0),
        lambda number: range(number),
        lambda number: [numba.int32, numba.float64][number == 2],
        lambda number: [math.sin, math.cos][number == 2],
        lambda number: [math.exp, cmath.exp][number == 2],
        lambda number: [np.add, np.subtract][number == 2],
        lambda number: [operator.lt, operator.gt][number == 2],
        lambda number: [random.random, np.random.rand][number == 2],
    ],
)
def test_a_value_that_a_kernel_reads_counts_by_its_contents(make):
    first, again, other = (of_kernel(reading(make(number))) for number in (2, 2, 7))
    assert first == again != other and is_lasting(first) and is_lasting(other)


def test_a_value_that_cannot_be_read_holds_for_this_process_and_this_object_alone():
    first, other = (ctypes.CFUNCTYPE(ctypes.c_int)(lambda: 1) for _ in range(2))
    mark = of_kernel(reading(first))
    assert mark == of_kernel(reading(first)) != of_kernel(reading(other))
    assert not is_lasting(mark) and not is_lasting(combined("a", mark)) and is_lasting(combined("a"))


@pytest.mark.parametrize("package", [metaloc_mcflp, metaloc_pmedian], ids=lambda package: package.__name__)
def test_every_shipped_kernel_can_be_cached(package):
    found = pkgutil.walk_packages(package.__path__, f"{package.__name__}.")
    members = [member for each in found for member in vars(importlib.import_module(each.name)).values()]
    functions = {member.py_func for member in members if isinstance(member, numba.core.dispatcher.Dispatcher)}
    assert functions and [each.__name__ for each in functions if not is_lasting(of_kernel(each))] == []
