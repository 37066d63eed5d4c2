"""The docs' commands and Python blocks run, with their time limits cut short."""

import re
import shlex
import shutil

import pytest

import metaloc
from metaloc.cli.app import build_app
from metaloc.registry import HOOKS
from metaloc.search.config import KEYS
from metaloc.testing import check_plugins
from support import ROOT, TOWN, write

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]
#: The paper's study has a test of its own, and a cluster needs an address.
NOT_RUN = ("configs/paper/", "out/paper/", "HOST")
#: These pages run whole experiments and studies, or dozens of searches.
SLOW_PAGES = (
    "planning.md",
    "notebooks.md",
    "model.md",
    "tutorial-problem.md",
    "tutorial-move.md",
    "tuning.md",
    "experiments.md",
    "spaces.md",
    "programs.md",
)


def cases(paths, slow):
    return [pytest.param(path, id=path.name, marks=[pytest.mark.slow] * (path.name in slow)) for path in paths]


def shortened(words):
    if words[0] == "tune":
        small = "{generate: {areas: 6, sites: 4, seed: [1, 2, 3]}}"
        settings = [f"instances={small}", "held_out=null", "stop={iterations: 1}"]
        return [*words, "--trials", 3, *(f"--set={setting}" for setting in settings)]
    if words[0] == "run" and "experiment" in words[1]:
        few = "instances={generate: {areas: 10, sites: 6, seed: [1, 2, 3]}}"
        return [*words, "--set", "time_scale=0.05", "--set", "seeds=1", "--set", few]
    if words[:2] == ["run", "hard.yaml"]:
        return [*words, "--set", "instances.every=20", "--set", "time_scale=0.01", "--set", "seeds=1"]
    if words[0] in ("fairness", "futures", "versus", "replan", "look-ahead", "what-if", "consistency", "least-budget"):
        return [*words, "--iterations", 3]
    if words[0] == "exact" and "cbc" in words:  # it would use all of its time
        return [*words, "--time-limit", 1]
    return [*words, "--certify", 1] if "--certify" in words else words


def blocks(page):
    """The language and the code of each fenced block."""
    return re.findall(r"```(\w+)\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", cases(PAGES, SLOW_PAGES))
def test_a_pages_code_runs(cli, page, tmp_path, monkeypatch):
    for folder in ("examples", "configs"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    monkeypatch.chdir(tmp_path)
    for language, code in blocks(page):
        if named := re.match(r"# ([\w-]+\.(?:py|yaml))\n", code):
            write(tmp_path / named[1], code)
        elif language == "python":
            exec(code, {})
        elif language == "sh":
            for line in code.splitlines():
                if line.startswith("metaloc ") and not any(part in line for part in NOT_RUN):
                    assert cli(*shortened(shlex.split(line, comments=True)[1:])).stdout


def moves_for_plans():
    """The code in the manual, the examples and the plugin template that defines a move or an operator for MCFLP-BC."""
    files = [*sorted((ROOT / "examples").glob("*.py")), ROOT / "metaloc" / "scaffold" / "template" / "package.txt"]
    sources = [(page.name, code) for page in PAGES for language, code in blocks(page) if language == "python"]
    sources += [(file.name, file.read_text(encoding="utf-8").replace("$package", "mine")) for file in files]
    return [pytest.param(code, id=name) for name, code in sources if re.search(r'@metaloc.*problems="mcflp"', code)]


@pytest.mark.slow
@pytest.mark.parametrize("code", moves_for_plans())
def test_the_manuals_moves_are_sound_on_the_demo_town(code, tmp_path):
    """Unlike the generated samples, the town has an existing network, and a site that is ruled out."""
    plugin = write(tmp_path / "shown.py", code)
    checked = check_plugins([plugin], instances=[TOWN])
    assert checked.passed and checked.faults == []
    for name in re.findall(r"^move '(\w+)'", "\n".join(checked.passed), re.MULTILINE):
        search = {"moves": name, "improvement": "best", "verify": True}
        assert metaloc.solve(TOWN, search, plugins=[plugin], iterations=2).feasible


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_a_pages_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


def test_the_reference_names_every_hook_key_and_public_name():
    reference = (ROOT / "docs" / "reference.md").read_text(encoding="utf-8")
    assert [name for name in [*HOOKS, *KEYS, *metaloc.__all__] if f"`{name}`" not in reference] == []


def test_every_commands_help_has_an_example(cli):
    for command in build_app().registered_commands:
        assert f"Example: metaloc {command.name}" in " ".join(cli(command.name, "--help").stdout.split())


@pytest.mark.parametrize("config", cases(sorted((ROOT / "configs" / "paper").glob("*.yaml")), ["tune-rho.yaml"]))
def test_the_papers_configs_are_valid(cli, config, tmp_path):
    text = config.read_text(encoding="utf-8")
    thinned = ["--set", "instances.every=50"] if "suite:" in text else []
    if "metaloc-study" in text:
        short = ["--set", "held_out.every=50", "--set", "time_scale=0.0001", "--trials", 2, "--out", tmp_path]
        assert cli.json("tune", config, *thinned, *short)["measure"] == "primal_integral"
    else:
        assert cli.json("run", config, "--dry-run", *thinned)["planned"] > 0


@pytest.mark.slow
def test_the_study_of_the_default_search_runs(cli, tmp_path):
    small = "{generate: {areas: 5, sites: 4, seed: [1, 2, 3]}}"
    settings = ["--set", f"instances={small}", "--set", "held_out=null", "--set", "stop={iterations: 2}"]
    study = cli.json("tune", ROOT / "configs" / "tune-default.yaml", "--trials", 3, *settings, "--out", tmp_path)
    assert "perturbations.rebuild.width" in study["trials"][1]["overrides"]
