import json

from support import importing_from, start, write


def test_a_broken_installed_plugin_is_named_and_skipped(tmp_path):
    write(tmp_path / "broken.py", "raise RuntimeError('no licence')")
    write(tmp_path / "broken-1.dist-info" / "METADATA", "Name: broken\nVersion: 1\n")
    write(tmp_path / "broken-1.dist-info" / "entry_points.txt", "[metaloc]\nbroken = broken\n")
    process = start("plugins", "--json", env=importing_from(tmp_path))
    listing, warning = process.communicate()
    assert process.returncode == 0
    assert "mcflp" in json.loads(listing)["problems"]
    assert "'broken'" in warning and "no licence" in warning
