import math
import subprocess
import sys
from dataclasses import dataclass

import numpy as np
import pytest
from numba.core import event

from metaloc.compiling import CompileError, record, specialise
from support import write


@record
class Totals:
    calls: int
    sum: float


def first_row(table):
    return table[0]


def factorial(number):
    return 1 if number < 2 else number * factorial(number - 1)


@dataclass
class Scaler:
    factor: float
    mode: str
    totals: Totals
    unusable: dict

    OFFSET = 1

    @staticmethod
    def root(number):
        return math.sqrt(number)

    def scaled(self, number, times=1):
        return times * self.factor * number + self.OFFSET if self.mode == "up" else self.root(number)


def work(scaler, table):
    for number in first_row(table):
        scaler.totals.calls += 1
        scaler.totals.sum += scaler.scaled(number) + scaler.scaled(factorial(3), times=2)
    return scaler.totals.sum


def test_objects_behave_as_in_python_and_other_values_need_no_compiling():
    table = np.array([[4.0, 9.0], [1.0, 1.0]])
    specialise(work, (Scaler(0.0, "", Totals(), {}),), table)
    for factor, mode in [(2.0, "up"), (5.0, "down")]:
        scaler = Scaler(factor, mode, Totals(), {})
        with event.install_recorder("numba:compile") as compilations:
            assert specialise(work, (scaler,), table)(table) == work(Scaler(factor, mode, Totals(), {}), table)
        assert (scaler.totals.calls, compilations.buffer) == (2, [])


@pytest.mark.slow
def test_a_method_that_allocates_leaks_nothing():
    code = """
import numpy as np
from dataclasses import dataclass
from numba.core.runtime import rtsys
from metaloc.compiling import specialise

@dataclass
class Maker:
    def made(self, numbers):
        return numbers + 1
    def last(self, numbers):
        return self.made(numbers)[-1]

def work(maker, numbers):
    total = 0.0
    for _ in range(100):
        total += maker.last(numbers)
    return total

assert specialise(work, (Maker(),), np.ones(3))(np.ones(3)) == 200
made = rtsys.get_allocation_stats()
assert made.alloc == made.free >= 100, made
"""
    subprocess.run([sys.executable, "-c", f"import os; os.environ['NUMBA_NRT_STATS'] = '1'{code}"], check=True)


@pytest.mark.slow
def test_the_cache_serves_another_process_and_notices_an_edited_helper(tmp_path):
    script = """
from collections import namedtuple
from dataclasses import dataclass
from numba.core import event
from metaloc.compiling import specialise
import helpers

Pair = namedtuple("Pair", "left right")

@dataclass
class Holder:
    pair: Pair
    def value(self):
        return helpers.combined(self.pair.left, self.pair.right)

def work(holder):
    return holder.value()

with event.install_recorder("numba:compile") as compilations:
    print(specialise(work, (Holder(Pair(5, 3)),))(), bool(compilations.buffer))
"""

    def run(sign):
        write(tmp_path / "helpers.py", f"def combined(one, other):\n    return one {sign} other\n")
        return subprocess.check_output([sys.executable, "-B", tmp_path / "script.py"], text=True).strip()

    write(tmp_path / "script.py", script)
    assert [run("+"), run("+"), run("-")] == ["8 True", "8 False", "2 True"]


def test_an_index_out_of_range_can_be_checked():
    with pytest.raises(IndexError):
        specialise(first_row, (), np.ones(0), checks_bounds=True)(np.ones(0))


def test_the_error_names_the_helpers_own_line():
    def helper(number):
        return np.polyfit(number, number, 1)

    with pytest.raises(CompileError, match=r"helper` cannot be compiled: .*numpy.polyfit(?s:.*)return np.polyfit"):
        specialise(lambda number: helper(number), (), 1.0)


def test_a_helper_can_raise_an_error_that_holds_a_value():
    def checked(number):
        if number < 0:
            raise ValueError("negative", number)
        return number

    compiled = specialise(lambda number: checked(number), (), 1)
    assert compiled(3) == 3
    with pytest.raises(ValueError, match="-2"):
        compiled(-2)
