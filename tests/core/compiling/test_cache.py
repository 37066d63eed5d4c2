"""Compiled code follows every edit to what it was compiled from."""

import pytest

from support import python, write

KERNEL = """
from metaloc.compiling import kernel
import limits
from other.inner import twice

@kernel
def value():
    return twice(limits.STEP)
"""
INNER = """
from metaloc.compiling import subroutine
from limits import FACTOR

@subroutine
def twice(number):
    return FACTOR * number
"""


@pytest.mark.slow
def test_the_cache_heals_itself_and_follows_constants_in_other_files(tmp_path):
    def value_and_hits():
        return python(tmp_path, "from own import value; print(value(), sum(value.stats.cache_hits.values()))")

    write(tmp_path / "own.py", KERNEL)
    write(tmp_path / "other" / "inner.py", INNER)
    write(tmp_path / "limits.py", "STEP, FACTOR = 3, 2")
    assert value_and_hits() == "6 0"
    for pattern, damage in [("*.nbi", lambda data: b""), ("*.nbc", lambda data: data[:999] + bytes(99) + data[1098:])]:
        for file in (tmp_path / "cache").rglob(pattern):
            file.write_bytes(damage(file.read_bytes()))
        assert value_and_hits() == "6 0"
    assert value_and_hits() == "6 1"
    write(tmp_path / "limits.py", "STEP, FACTOR = 3, 5")
    assert value_and_hits() == "15 0"
    write(tmp_path / "limits.py", "STEP, FACTOR = 4, 5")
    assert value_and_hits() == "20 0"


HELPER = """
import enum, numba
from numba import types
from numba.extending import intrinsic, overload, overload_method

class Rate(enum.Enum):
    HIGH = NUMBER
@numba.vectorize
def vectorised(v): return NUMBER * v
def stub(v): ...
@overload(stub)
def _stub(v): return lambda v: NUMBER * v
@overload_method(types.Float, "scaled")
def _scaled(v): return lambda v: NUMBER * v
@intrinsic
def raw(typing): return types.int64(), lambda context, *_: context.get_constant(types.int64, NUMBER)
@numba.njit("float64(float64)" if NUMBER == 7 else "int64(float64)")
def typed(v): return v / 2
class Opaque:
    def __init__(self): self.factor = NUMBER
opaque = Opaque()
def hidden(v): ...
@overload(hidden)
def _hidden(v):
    factor = opaque.factor
    return lambda v: factor * v
"""
USER = """
import logging, math
import helper
from metaloc.compiling import kernel, specialise
log = logging.getLogger()
@kernel
def by_enum(v): return v * helper.Rate.HIGH.value
@kernel
def by_ufunc(v): return helper.vectorised(v)
@kernel
def by_overload(v): return helper.stub(v)
@kernel
def by_method(v): return v.scaled()
@kernel
def by_intrinsic(v): return v * helper.raw()
@kernel
def by_signature(v): return 2 + 10 * helper.typed(v) + math.log(v)
@kernel
def by_object(v): return helper.hidden(v)
kernels = [by_enum, by_ufunc, by_overload, by_method, by_intrinsic, by_signature, by_object]
print(*(f"{each(1.0):g}" for each in kernels), "|", *(sum(each.stats.cache_hits.values()) for each in kernels))
"""


@pytest.mark.slow
def test_the_cache_follows_whatever_a_kernel_uses_or_else_is_not_used(tmp_path):
    write(tmp_path / "user.py", USER)
    write(tmp_path / "helper.py", HELPER.replace("NUMBER", "2"))
    assert python(tmp_path, "import user") == "2 2 2 2 2 2 2 | 0 0 0 0 0 0 0"
    assert python(tmp_path, "import user") == "2 2 2 2 2 2 2 | 1 1 1 1 1 1 0"
    assert not list((tmp_path / "cache").rglob("*by_object*"))
    write(tmp_path / "helper.py", HELPER.replace("NUMBER", "7"))
    assert python(tmp_path, "import user") == "7 7 7 7 7 7 7 | 0 0 0 0 0 0 0"


def test_python_can_call_a_subroutine_and_kernels_still_can(tmp_path):
    code = """
from metaloc.compiling import direct, kernel, routine, subroutine
twice, thrice = subroutine(lambda v: 2 * v), routine(lambda v: 3 * v)
both = kernel(lambda v: twice(v) + thrice(v))
print(twice(1), both(1), twice(1), thrice(v=1.5), direct(twice, (), 0)(4))
"""
    assert python(tmp_path, code) == "2 5 2 4.5 8"
