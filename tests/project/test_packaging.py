import ast
import graphlib
import importlib
import itertools
import json
import subprocess
import sys
import zipfile

import grimp
import numpy as np
import pytest

from metaloc.registry.discovery import import_plugin
from support import ROOT, TOWN, importing_from, start

PACKAGES = [ROOT / "metaloc", *ROOT.glob("plugins/metaloc_*"), *ROOT.glob("tuning/metaloc_*")]
PUBLIC_MODULES = ("cli", "compiling", "compiling.random", "experiments", "files", "report", "testing", "tours")
PUBLIC = ["metaloc", *(f"metaloc.{name}" for name in PUBLIC_MODULES)]
QAP = ROOT / "examples" / "metaloc-qap"


def imports(package):
    for path in package.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((alias.name, None) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((node.module, alias.name) for alias in node.names)


@pytest.mark.parametrize("package", [*PACKAGES, QAP], ids=lambda path: path.name)
def test_imports_point_one_way_and_use_only_public_names(package):
    for module, name in imports(package):
        if module.startswith("metaloc") and module.split(".")[0] != package.name:
            assert module in PUBLIC
            assert name is None or f"{module}.{name}" in PUBLIC or name in importlib.import_module(module).__all__


def test_no_module_stands_in_a_circle_of_imports():
    """Imports inside functions and for types count too. import-linter misses a circle through a package's face."""
    graph = grimp.build_graph(*(package.name for package in PACKAGES), cache_dir=None)
    imported = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(graphlib.TopologicalSorter(imported).static_order())) == len(imported)


def test_help_loads_no_heavy_library():
    code = "import sys; from metaloc.cli.app import build_app; build_app(); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    assert not {"numpy", "numba", "pydantic", "optuna", "mip", "matplotlib"} & set(loaded)


def install(project, target):
    """Build and install with no network. Returns an environment in which it comes first."""
    flags = ["--quiet", "--no-deps", "--no-index", "--no-build-isolation", "--target", str(target)]
    subprocess.run([sys.executable, "-m", "pip", "install", *flags, str(project)], check=True, capture_output=True)
    return importing_from(target)


def wheel(kind, folder):
    command = [sys.executable, "-m", "hatchling", "build", "-t", f"wheel:{kind}", "-d", folder]
    subprocess.run(command, cwd=ROOT, check=True, capture_output=True)
    return zipfile.ZipFile(next(folder.glob("*.whl")))


@pytest.mark.parametrize("kind", ["standard", "editable"])
def test_each_kind_of_install_writes_the_example_town_as_a_new_scenario(tmp_path, kind):
    site = tmp_path / "site"
    wheel(kind, tmp_path).extractall(site)
    paths = [line for file in site.glob("*.pth") for line in file.read_text().splitlines()]
    assert bool(paths) == (kind == "editable") != (site / "metaloc_mcflp").exists()
    environment = importing_from(site, *paths)
    assert start("new-scenario", "town", cwd=tmp_path, env=environment).wait() == 0
    written, example = (
        {path.name: path.read_bytes() for path in folder.glob("*.*")} for folder in (tmp_path / "town", TOWN.parent)
    )
    assert written == example


def test_the_wheel_holds_every_file_of_every_package(tmp_path):
    sources = {
        path.relative_to(package.parent).as_posix()
        for package in PACKAGES
        for path in package.rglob("*.*")
        if path.suffix != ".pyc"
    }
    assert sources <= set(wheel("standard", tmp_path).namelist())


@pytest.mark.slow
def test_a_new_plugin_installs_passes_its_tests_and_runs_its_experiment(cli, tmp_path):
    folder = tmp_path / "my-moves"
    cli("new-plugin", folder)
    assert "already exists" in cli.refusal("new-plugin", folder)
    environment = install(folder, tmp_path / "site")
    tested = subprocess.run(
        [sys.executable, "-m", "pytest", "-q"], cwd=folder, env=environment, capture_output=True, text=True
    )
    assert "3 passed" in tested.stdout
    quick = ["--set", "stop={iterations: 2}", "--set", "seeds=1", "--json"]
    assert (
        json.loads(start("run", "experiment.yaml", *quick, cwd=folder, env=environment).communicate()[0]).items()
        >= {"runs": 16, "failed": 0}.items()
    )
    assert start("check", "my_moves", "--instance", TOWN, env=environment).wait() == 0


@pytest.mark.slow
def test_the_qap_example_works_through_its_entry_point(tmp_path):
    flow, distance = np.array((QAP / "tiny.dat").read_text().split()[1:], int).reshape(2, 5, 5)
    best = min(
        sum(flow[i, j] * distance[p[i], p[j]] for i in range(5) for j in range(5))
        for p in itertools.permutations(range(5))
    )
    process = start("solve", QAP / "tiny.dat", "--iterations", 30, "--json", env=install(QAP, tmp_path))
    assert json.loads(process.communicate()[0])["objective"] == best


def test_the_qap_examples_exchange_costs_hold_for_asymmetric_matrices():
    qap = import_plugin(QAP / "metaloc_qap.py")
    problem, places = qap.QAP.samples()[0], np.arange(8)
    for first, second in itertools.combinations(places, 2):
        other = places.copy()
        other[[first, second]] = second, first
        delta = qap.ExchangeLocations().delta(problem.data, places, (first, second))
        assert delta == problem.evaluate(other).objective - problem.evaluate(places).objective
