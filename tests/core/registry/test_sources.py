"""Plugin files import their neighbours, and stored runs follow every edit to them."""

import shutil

import pytest
import yaml

import metaloc
import toy
from support import importing_from, python, start, write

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


def test_a_plugin_file_imports_its_neighbours_and_leaves_numbas_own_cache_alone(tmp_path):
    plugin = write(tmp_path / "leaps.py", LEAP)
    for stride in (3, 4):
        write(tmp_path / "stride.py", f"STRIDE = {stride}")
        assert metaloc.solve(toy.Walk(), {"perturbations": "leap"}, plugins=[toy, plugin], iterations=2).solution == [
            2 * stride
        ]
    assert python(tmp_path, "import leaps; print(leaps.further(1))") == "5"


@pytest.mark.parametrize("installed", [False, True])
@pytest.mark.slow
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
        process = start("run", config, "--out", tmp_path / "out", env=importing_from(tmp_path / "site"))
        return process.communicate()[1], process.returncode

    assert run()[1] == 0
    write(home / "stride.py", "STRIDE = 10")
    said, status = run()
    assert status == 2 and "plugin code" in said
