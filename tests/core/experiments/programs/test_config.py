"""An outside program as a search of an experiment."""

import json

import pytest

from metaloc.experiments import run_experiment
from programs import PYTHON, experiment
from support import write
from walking import make_config, results

ECHO = "import sys; open('arguments', 'w').write(repr(sys.argv[1:])); print(4)"


def test_each_value_is_one_argument_and_no_shell_reads_it(tmp_path):
    arguments = ["{instance}", "-s{seed}", "{time_limit}", ["--off", "{off}"], "{{x}}", "{text}", "{parameters}"]
    parameters = {"text": "a b; $(touch hit) {seed}", "off": None, "flag": True, "rate": 0.5, "unset": None}
    keys = {"seeds": [3], "stop": {"time": 5}, "time_scale": 2}
    config = experiment(tmp_path, ECHO, arguments, keys, parameters=parameters)
    (row,) = run_experiment(config, tmp_path / "out").rows
    assert (row["objective"], row["status"], row["gap_percent"]) == (4, "finished", 0)
    expected = [str(tmp_path / "data" / "i1.txt"), "-s3", "10", "{x}", parameters["text"], "--flag", "true"]
    assert (tmp_path / "arguments").read_text() == repr([*expected, "--rate", "0.5"])


def test_a_program_with_a_grid_meets_our_search_on_its_problem(tmp_path):
    code = "import sys; print('best', int(open(sys.argv[1]).read().split()[1]) + int(sys.argv[2]))"
    rival = {"command": [*PYTHON, "-c", code, "{instance}", "{off}"], "objective": r"best (\d+)"}
    searches = {"ours": {"moves": "steps"}, "rival": rival | {"parameters": {"off": 0}, "grid": {"off": [5, 50]}}}
    run_experiment(make_config(tmp_path, goals=[30], searches=searches, seeds=1), tmp_path / "out")
    found = results(tmp_path / "out", ["search", "gap_percent"])
    assert found == [("ours", "0.0"), ("rival off=5", "5.0"), ("rival off=50", "50.0")]


def test_a_failure_is_a_failed_run_and_changed_code_is_never_mixed_in(cli, tmp_path):
    command = ["run", experiment(tmp_path, "print(int(open('mended').read()))"), "--out", tmp_path / "out"]
    assert "FileNotFoundError" in cli(*command, status=1).stdout
    (run,) = (tmp_path / "out" / "runs").iterdir()
    assert json.loads(run.read_text())["message"].splitlines()[0].endswith("rival.py")
    write(tmp_path / "mended", "3")
    assert cli.json(*command, "--retry-failed")["failed"] == 0
    write(tmp_path / "rival.py", "print(2)")
    assert "program's code changed" in cli.refusal(*command)


@pytest.mark.parametrize(
    ("search", "expected"),
    [
        ({"command": "nowhere-to-be-found {instance}"}, "cannot find the program"),
        ({"command": "echo {instanse}"}, "Did you mean 'instance'"),
        ({"command": "echo {time_limit}"}, "needs the rule `time`"),
        ({"command": "echo 1 | cat"}, "no shell runs the command"),
        ({"command": "echo 'open"}, "No closing quotation"),
        ({"command": []}, "expected the program"),
        ({"command": "echo -a {a}", "parameters": {"a": None}}, "would shift the other arguments"),
        ({"parameters": {"a": 1}}, "'a' is never passed"),
        ({"parameters": {"seed": 1}}, "another name"),
        ({"grid": {"a": [1, 2]}}, "give this parameter a default"),
        ({"objective": "(a)(b)"}, "only the number may be a group"),
        ({"objective": "("}, "no regular expression"),
        ({"sense": None}, "`sense: min` or `sense: max`"),
        ({"objectve": "x"}, "Did you mean 'objective'"),
        ({"keys": {"instances": {"generate": {"sites": 4}}}}, "a program reads files"),
    ],
)
def test_a_wrong_program_is_refused_before_any_run(cli, tmp_path, search, expected):
    assert expected in cli.refusal("run", experiment(tmp_path, ECHO, **search), "--out", tmp_path / "out")
    assert not (tmp_path / "out").exists()
