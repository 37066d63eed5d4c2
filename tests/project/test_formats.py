"""Files stored by a release open in every later one. tests/formats holds them as that release wrote them."""

import shutil

import pytest

import metaloc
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


def test_an_experiment_and_a_study_resume_and_a_listed_folder_is_known_as_ours(cli, tmp_path):
    stored = shutil.copytree(ROOT / "tests" / "formats" / "2", tmp_path / "stored")
    cli("report", stored / "experiment")
    assert "0 of them to do" in cli("run", stored / "experiment.yaml", "--out", stored / "experiment").stderr
    assert len(cli.json("tune", stored / "study.yaml", "--trials", 3, "--out", stored / "study")["trials"]) == 3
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
