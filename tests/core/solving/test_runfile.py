import pytest


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_paths_are_relative_to_the_file_and_set_overrides_it(cli, instance_file, encoding):
    config = instance_file.parent / "configs" / "run.yaml"
    text = "# café\nInstance: ..\\instance.json\nsearch:\n  extends:\u00a0paper\n  stop: {iterations: 1e1}\n"
    config.parent.mkdir()
    config.write_text(text, encoding=encoding, newline="\r\n")
    result = cli.json(
        "run", config, "--set", "acceptance.rho=5", "--set", "search.moves.up_sizing.tries=2", "--set", "seed=4"
    )
    assert (result["iterations"], result["seed"], result["config"]["acceptance"]["rho"]) == (10, 4, 5)
    assert result["config"]["moves"][2].items() >= {"name": "up_sizing", "tries": 2}.items()
