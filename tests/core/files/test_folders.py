"""An output folder holds one result, whole, and nothing of the user's is lost."""

import errno
import json
import shutil
from pathlib import Path

import pytest

from metaloc.files import OutputFolder
from metaloc_mcflp import MCFLP, write_instance
from support import ROOT, TOWN, write

QUICK = ("--iterations", 1)


def contents(folder):
    files = [path for path in folder.rglob("*") if path.is_file() and not path.name.startswith(".")]
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in files}


@pytest.fixture
def solved(cli, instance_file, tmp_path):
    cli("solve", instance_file, *QUICK, "--out", tmp_path / "out")
    cli("report", tmp_path / "out")
    return tmp_path / "out"


def test_running_again_replaces_our_own_files_without_a_word(cli, instance_file, solved):
    before = set(contents(solved))
    assert "Warning" not in cli("solve", instance_file, *QUICK, "--seed", 1, "--out", solved).stderr
    assert not (solved / "report.html").exists()
    cli("report", solved)
    assert set(contents(solved)) == before


@pytest.mark.parametrize("name", ["schedule.csv", "result.json", "report.html"])
@pytest.mark.parametrize("was_ours", [True, False])
def test_an_edited_or_foreign_file_is_kept_under_another_name(cli, instance_file, solved, name, was_ours):
    out = solved if was_ours else solved.with_name("other")
    write(out / name, "mine")
    write(out / "notes.txt", "untouched")
    said = cli("solve", instance_file, *QUICK, "--out", out).stderr + cli("report", out).stderr
    kept = name.replace(".", ".kept.")
    assert kept in said and contents(out).items() >= {kept: b"mine", "notes.txt": b"untouched"}.items()


def test_an_input_is_never_replaced_or_moved(cli, tmp_path):
    town = shutil.copytree(TOWN.parent, tmp_path / "town")
    (town / "demand.csv").rename(town / "coverage.csv")
    scenario = write(town / "scenario.yaml", TOWN.read_text().replace("demand.csv", "coverage.csv"))
    before = contents(town)
    assert "coverage.csv: this input would be replaced" in cli.refusal("solve", scenario, "--out", town)
    assert contents(town) == before
    cli("versus", scenario, *QUICK, "--out", town)
    edited = write(town / "2-optimised" / "schedule.csv", "period,site,level\n")
    assert "new-result" not in cli("versus", scenario, "--plan", edited, *QUICK, "--out", town).stderr
    plan = town / "3-optimised" / "schedule.csv"
    given = plan.read_bytes()
    assert "new-result" in cli("versus", scenario, "--plan", plan, *QUICK, "--out", town).stderr
    assert plan.read_bytes() == given and edited.exists() and (town / "new-result" / "answer.json").exists()


def test_another_kind_of_result_or_an_infeasible_one_leaves_no_mix(cli, problem, instance_file, solved):
    cli("what-if", instance_file, "--budgets", "50,100", *QUICK, "--out", solved)
    assert sorted(path.name for path in solved.glob("[!.]*")) == [
        *("1-50-of-budget", "2-100-of-budget", "answer.csv", "answer.json", "answer.xlsx")
    ]
    write_instance(problem.instance.with_changes(min_level=problem.instance.status_quo() + 3), instance_file)
    cli("solve", instance_file, *QUICK, "--out", solved, status=1)
    assert [path.name for path in solved.glob("[!.]*")] == ["result.json"]


@pytest.mark.parametrize("stage", ["writing", "swapping"])
def test_a_failed_write_leaves_the_former_result_and_still_shows_the_new(
    cli, instance_file, solved, monkeypatch, stage
):
    before, rename = contents(solved), Path.rename

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    if stage == "writing":
        monkeypatch.setattr(MCFLP, "export", full)
    else:
        monkeypatch.setattr(Path, "rename", lambda a, b: full() if a.match("new/spending.csv") else rename(a, b))
    outcome = cli("solve", instance_file, *QUICK, "--seed", 1, "--out", solved, status=2)
    assert "No space left" in outcome.stderr and "Objective:" in outcome.stdout
    after = contents(solved)
    assert json.loads(after.pop("checkpoint.json"))["seed"] == 1 and "checkpoint.json" in outcome.stderr
    assert after == before


@pytest.fixture
def released(tmp_path):
    return shutil.copytree(ROOT / "tests" / "formats" / "1", tmp_path / "stored")


@pytest.mark.parametrize("folder", ["run", "answer"])
def test_a_folder_of_the_last_release_is_reused_and_nothing_in_it_is_lost(cli, released, folder):
    out = released / folder
    before = contents(out)
    for _ in range(2):
        cli("solve", released / "instance.json", *QUICK, "--out", out)
    assert contents(out / "earlier") == before
    assert {path.name for path in out.glob("[!.]*")} == {"earlier", "result.json", *MCFLP.exported} - {
        "groups.csv",
        "travel.csv",
    }


@pytest.mark.slow
def test_stored_runs_are_not_mixed_with_another_kind(cli, released):
    before = contents(released)
    for command, folder in [("solve", "study"), ("what-if", "experiment"), ("tune", "experiment"), ("run", "study")]:
        file = {"tune": "study.yaml", "run": "experiment.yaml"}.get(command, "instance.json")
        assert "holds the runs of another" in cli.refusal(command, released / file, "--out", released / folder)
    assert contents(released) == before
    cli("tune", released / "study.yaml", "--out", released / "run")
    assert not (released / "run" / "result.json").exists()


def test_generating_and_exporting_keep_a_foreign_file(cli, tmp_path):
    for command in (
        ["generate", "--out", tmp_path / "a.json"],
        ["exact", tmp_path / "a.json", "--export", tmp_path / "a.lp"],
    ):
        write(command[-1], "mine")
        cli(*command)
    cli("generate", "--seed", 1, "--out", tmp_path / "a.json")
    assert sorted(contents(tmp_path)) == ["a.json", "a.kept.json", "a.kept.lp", "a.lp"]


def test_a_list_of_files_cannot_reach_outside_its_folder(cli, instance_file, solved):
    outside = shutil.copy(solved / "schedule.csv", solved.parent / "mine.csv")
    listing = json.loads((solved / ".metaloc-result").read_text())
    listing["files"] |= dict.fromkeys(["../mine.csv", str(outside)], listing["files"]["schedule.csv"])
    write(solved / ".metaloc-result", json.dumps(listing))
    cli("solve", instance_file, *QUICK, "--out", solved)
    assert outside.exists()


def test_drafts_are_written_with_the_folders_usual_rights(tmp_path):
    """On Windows, a file keeps the rights of the folder that it was made in."""
    (tmp_path / "usual").mkdir()
    with OutputFolder(tmp_path / "out", "run").new_result() as draft:
        assert {each.stat().st_mode for each in (draft, draft.parent)} == {(tmp_path / "usual").stat().st_mode}
    assert not draft.parent.exists()
