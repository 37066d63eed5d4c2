"""Compiled code and stored runs follow every edit to a plugin's code."""

import os
import shutil
import subprocess
import sys

import pytest
import yaml

import metaloc
import toy
from support import start, write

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
LEAP = """
import metaloc
from numba import njit
from stride import STRIDE

@njit(cache=True)
def further(position):
    return position + STRIDE

@metaloc.perturbation
def leap(position, context):
    return [further(position[0])]
"""


def python(folder, code):
    environment = os.environ | {"XDG_CACHE_HOME": str(folder / "cache"), "PYTHONDONTWRITEBYTECODE": "1"}
    environment.pop("NUMBA_CACHE_DIR", None)
    done = subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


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


def test_a_plugin_file_imports_its_neighbours_and_leaves_numbas_own_cache_alone(tmp_path):
    plugin = write(tmp_path / "leaps.py", LEAP)
    for stride in (3, 4):
        write(tmp_path / "stride.py", f"STRIDE = {stride}")
        assert metaloc.solve(toy.Walk(), {"perturbations": "leap"}, plugins=[toy, plugin], iterations=2).solution == [
            2 * stride
        ]
    assert python(tmp_path, "import leaps; print(leaps.further(1))") == "5"


@pytest.mark.parametrize("installed", [False, True])
def test_an_edit_to_a_plugins_other_module_is_seen_on_resuming(tmp_path, installed):
    home = tmp_path / "site" / "leaps" if installed else tmp_path
    code = LEAP.replace("from stride", "from .stride") if installed else LEAP
    write(home / ("__init__.py" if installed else "leaps.py"), code)
    write(home / "stride.py", "STRIDE = 2")
    if installed:
        write(tmp_path / "site" / "leaps-1.dist-info" / "METADATA", "Name: leaps\nVersion: 1\n")
        write(tmp_path / "site" / "leaps-1.dist-info" / "entry_points.txt", "[metaloc]\nleaps = leaps\n")
    shutil.copy(toy.__file__, tmp_path / "walks.py")
    write(tmp_path / "a.walk", "20")
    keys = {"plugins": ["walks.py"] if installed else ["walks.py", "leaps.py"], "instances": "a.walk"}
    config = write(tmp_path / "e.yaml", yaml.safe_dump(keys | {"searches": {"leap": {"perturbations": "leap"}}}))

    def run():
        process = start(
            "run", config, "--out", tmp_path / "out", env=os.environ | {"PYTHONPATH": str(tmp_path / "site")}
        )
        return process.communicate()[1], process.returncode

    assert run()[1] == 0
    write(home / "stride.py", "STRIDE = 10")
    said, status = run()
    assert status == 2 and "plugin code" in said
