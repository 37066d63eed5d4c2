"""Files stored by a release open in every later one. tests/formats holds them as that release wrote them."""

import json
import shutil

import pytest
import yaml

import metaloc
from metaloc_mcflp import MCFLP, generate
from metaloc_mcflp.generating import records
from support import ROOT


@pytest.fixture
def stored(tmp_path):
    return shutil.copytree(ROOT / "tests" / "formats" / "1", tmp_path / "stored")


def test_an_instance_and_its_result_still_agree(stored):
    result = metaloc.Result.load(stored / "run" / "result.json")
    assert metaloc.evaluate(stored / "instance.json", result.solution).objective == pytest.approx(result.objective)
    assert metaloc.solve(stored / "instance.json", result.config).feasible


def test_a_sparse_instance_is_the_dense_one_that_it_was_written_from(stored):
    sparse, dense = (
        metaloc.load(path).instance for path in (ROOT / "tests/formats/2/sparse.json", stored / "instance.json")
    )
    assert (sparse.attractiveness == dense.attractiveness).all() and (sparse.change == dense.change).all()


@pytest.mark.parametrize("folder", ["run", "answer", "experiment", "study"])
def test_every_folder_gets_its_report(cli, stored, folder):
    cli("report", stored / folder)
    assert 'class="verdict"' in (stored / folder / "report.html").read_text(encoding="utf-8")


def test_a_listed_folder_is_known_as_ours(cli, tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "formats" / "2", tmp_path / "stored")
    cli("solve", stored / "instance.json", "--iterations", 1, "--out", stored / "run")
    assert not [*(stored / "run").glob("*.kept.*"), *(stored / "run").glob("earlier")]


def test_those_of_the_papers_former_search_say_that_its_code_changed(cli, stored):
    for command, kind in (("run", "experiment"), ("tune", "study")):
        assert "the code of the named search has changed" in cli.refusal(
            command, stored / f"{kind}.yaml", "--out", stored / kind
        )
    assert cli.json("solve", stored / "instance.json", "--search", stored / "study" / "best.yaml", "--iterations", 1)[
        "feasible"
    ]


@pytest.fixture
def third(tmp_path):
    return shutil.copytree(ROOT / "tests" / "formats" / "3", tmp_path / "stored")


def test_a_plan_and_an_answer_with_standards_and_futures_still_open(cli, third):
    result = metaloc.Result.load(third / "run" / "result.json")
    assert metaloc.evaluate(third / "scenario.yaml", result.solution).objective == pytest.approx(result.objective)
    assert metaloc.solve(third / "scenario.yaml", result.config).objective == pytest.approx(result.objective)
    for folder, shown in [("run", ["west", "growing"]), ("answer", ["Regret by future", "First steps"])]:
        assert "Warning" not in cli("report", third / folder).stderr
        page = (third / folder / "report.html").read_text(encoding="utf-8")
        assert [text for text in shown if text not in page] == []


def test_the_lists_of_a_folders_files_still_tell_ours_from_edited_ones(cli, third):
    (third / "run" / "groups.csv").write_text("edited")
    cli("solve", third / "town.json", "--iterations", 1, "--out", third / "run")
    cli("solve", third / "town.json", "--iterations", 1, "--out", third / "answer")
    assert [path.name for path in third.rglob("*.kept.*")] == ["groups.kept.csv"]
    assert not [*third.rglob("earlier"), *third.rglob("answer.json"), *third.rglob("1-for-all-futures")]


@pytest.mark.parametrize(("name", "runs"), [("paper", 3), ("pmedian", 2)])
def test_an_experiment_of_the_third_release_reports_and_resumes(cli, third, name, runs):
    finished = {path: path.read_bytes() for path in (third / name / "runs").iterdir()}
    cli("report", third / name)
    assert 'class="verdict"' in (third / name / "report.html").read_text(encoding="utf-8")
    assert f"{runs} runs, 0 of them to do" in cli("run", third / f"{name}.yaml", "--out", third / name).stderr
    assert {path: path.read_bytes() for path in (third / name / "runs").iterdir()} == finished


@pytest.mark.parametrize(("release", "kind"), [("2", "experiment"), ("2", "study"), ("3", "experiment")])
def test_runs_of_the_former_search_for_towns_report_and_say_that_its_code_changed(cli, tmp_path, release, kind):
    stored = shutil.copytree(ROOT / "tests" / "formats" / release, tmp_path / "stored")
    cli("report", stored / kind)
    refusal = cli.refusal("tune" if kind == "study" else "run", stored / f"{kind}.yaml", "--out", stored / kind)
    assert "the code of the named search has changed" in refusal


def test_a_run_of_the_third_release_on_a_city_still_resumes(cli, third):
    config = yaml.safe_load((third / "experiment.yaml").read_text())
    (third / "city.yaml").write_text(yaml.safe_dump(config | {"instances": config["instances"][1:2]}))
    assert "1 runs, 0 of them to do" in cli("run", third / "city.yaml", "--out", third / "experiment").stderr


def test_a_study_of_the_third_release_reports_and_resumes(cli, third):
    before = json.loads((third / "study" / "study.json").read_text(encoding="utf-8"))["trials"]
    cli("report", third / "study")
    after = cli.json("tune", third / "study.yaml", "--trials", 3, "--out", third / "study")["trials"]
    assert len(after) == 3 and [trial["overrides"] for trial in after[:2]] == [trial["overrides"] for trial in before]


def test_a_stored_record_gives_its_plan_and_that_plans_value(third, monkeypatch):
    monkeypatch.setattr(records, "FILE", third / "records.json")
    ((name, record),) = records.records.__wrapped__().items()
    problem = MCFLP(generate(**MCFLP.suite("hard")[name]))
    assert problem.evaluate(records.plan_of(record)).objective == pytest.approx(record["best"])


@pytest.fixture
def fourth(tmp_path):
    return shutil.copytree(ROOT / "tests" / "formats" / "4", tmp_path / "stored")


def test_a_plan_under_nearest_keeps_its_value_its_reasons_and_its_alternatives(cli, fourth):
    result = metaloc.Result.load(fourth / "run" / "result.json")
    for name in ("scenario.yaml", "nearest.json"):
        assert metaloc.evaluate(fourth / name, result.solution).objective == pytest.approx(result.objective)
    for folder, shown in [("run", ["Why each step", "£200", "Assumptions"]), ("answer", ["plan 2"])]:
        assert "Warning" not in cli("report", fourth / folder).stderr
        page = (fourth / folder / "report.html").read_text(encoding="utf-8")
        assert [text for text in shown if text not in page] == []


def test_a_checkpoint_still_starts_a_run(fourth):
    path = fourth / "unfinished" / "checkpoint.json"
    result = metaloc.solve(fourth / "town.json", start=path, iterations=0)
    assert result.objective >= json.loads(path.read_text())["objective"] - 1e-6


def test_stored_points_keep_their_optimum(fourth):
    # With medians at (1, 0) and (6, 5), two points are 1 away, and (9, 0) is 3 across and 5 down.
    assert metaloc.solve(fourth / "points.yaml", iterations=5).objective == pytest.approx(2 + 34**0.5)


def test_an_experiment_and_a_study_of_the_fourth_release_report_and_resume(cli, fourth):
    finished = {path: path.read_bytes() for path in fourth.glob("*/runs/*")}
    for command, kind in [("run", "experiment"), ("tune", "study")]:
        cli("report", fourth / kind)
        cli(command, fourth / f"{kind}.yaml", "--out", fourth / kind)
    assert {path: path.read_bytes() for path in fourth.glob("*/runs/*")} == finished
