import json
import os

from support import start, write


def test_a_broken_installed_plugin_is_named_and_skipped(tmp_path):
    write(tmp_path / "broken.py", "raise RuntimeError('no licence')")
    write(tmp_path / "broken-1.dist-info" / "METADATA", "Name: broken\nVersion: 1\n")
    write(tmp_path / "broken-1.dist-info" / "entry_points.txt", "[metaloc]\nbroken = broken\n")
    process = start("plugins", "--json", env=os.environ | {"PYTHONPATH": str(tmp_path)})
    listing, warning = process.communicate()
    assert process.returncode == 0
    assert "mcflp" in json.loads(listing)["problems"]
    assert "'broken'" in warning and "no licence" in warning
