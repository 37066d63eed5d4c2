import pytest

from support import ROOT, write

DELAY = ROOT / "examples" / "delay_move.py"
MOVE = "import metaloc\n\n@metaloc.move(problems='mcflp')\ndef {name}({arguments}):\n    print('noise')\n"


def test_a_short_file_is_listed_validated_and_used(cli, instance_file):
    assert len(DELAY.read_text().splitlines()) <= 15
    listed = next(each for each in cli.json("plugins", "--plugin", DELAY)["components"] if each["name"] == "delay_site")
    assert (listed["kind"], listed["problems"], listed["origin"]) == ("move", ["mcflp"], str(DELAY))
    assert [(each["name"], each["default"], each["range"]["high"]) for each in listed["parameters"]] == [("most", 2, 5)]
    solve = [
        "solve",
        instance_file,
        "--search",
        "paper",
        "--iterations",
        20,
        "--plugin",
        DELAY,
        "--set",
        "moves=delay_site",
    ]
    assert cli.json(*solve, "--workers", 2)["components"][1]["improvements"] > 0
    assert "valid integer" in cli.refusal(*solve, "--set", "moves.delay_site.most=far")


def test_a_plugin_that_prints_does_not_spoil_the_json(cli, instance_file):
    plugin = write(instance_file.parent / "p.py", MOVE.format(name="loud", arguments="plan, context"))
    assert cli.json("solve", instance_file, "--plugin", plugin, "--set", "add_moves=loud", "--iterations", 1)[
        "feasible"
    ]


def test_a_plugin_whose_components_go_unused_gets_a_hint(cli, instance_file):
    assert "add_moves=delay_site" in cli("solve", instance_file, "--plugin", DELAY, "--iterations", 1).stderr


@pytest.mark.parametrize(
    ("code", "expected"),
    [
        ("import metaloc\n1 / 0\n", "line 2: this plugin cannot be loaded: ZeroDivisionError"),
        ("def (", "SyntaxError"),
        ("x = 1", "defines no hook"),
        ("import metaloc\n@metaloc.hookimpl\ndef metaloc_move():\n    return []", "Did you mean 'metaloc_moves'"),
        ("def metaloc_moves():\n    return []", "lacks the decorator"),
        (MOVE.format(name="up_sizing", arguments="plan, context"), "move 'up_sizing' is already registered by 'mcflp'"),
        (MOVE.format(name="short", arguments="plan"), "must take the arguments (solution, context)"),
    ],
)
def test_a_faulty_requested_plugin_is_an_error(cli, instance_file, code, expected):
    plugin = write(instance_file.parent / "faulty.py", code)
    message = cli.refusal("solve", instance_file, "--plugin", plugin, "--iterations", 0)
    assert "faulty.py" in message and expected in message
