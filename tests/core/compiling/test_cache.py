"""Compiled code follows every edit to what it was compiled from."""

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
