from support import TOWN


def test_new_scenario_writes_the_example_town_and_replaces_nothing(cli, tmp_path):
    cli("new-scenario", tmp_path / "my town")
    written, example = (
        {path.name: path.read_bytes() for path in each.iterdir()} for each in (tmp_path / "my town", TOWN.parent)
    )
    assert written == example
    assert "already has areas.csv" in cli.refusal("new-scenario", tmp_path / "my town")
