import os

import numpy as np
import pytest

from metaloc.files import cache, cached_arrays
from support import write


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.setattr(cache, "_root", lambda: tmp_path / "cache")
    return tmp_path / "cache" / "sums"


def kept(inputs, value):
    """`value` if it had to be computed, or else what was kept."""
    return cached_arrays("sums", inputs, lambda: {"value": np.array([value]), "more": np.arange(3)})["value"][0]


def test_a_file_counts_by_its_content_and_an_array_by_its_shape_too(folder, tmp_path):
    file = write(tmp_path / "data", "one")
    times = (file.stat().st_atime_ns, file.stat().st_mtime_ns)
    assert [kept([file], 1), kept([write(tmp_path / "copy", "one")], 2)] == [1, 1]
    os.utime(write(file, "two"), ns=times)
    assert kept([file], 3) == 3
    assert [kept([np.zeros((2, 3))], 4), kept([np.zeros((3, 2))], 5), kept([np.zeros((2, 3))], 6)] == [4, 5, 4]


def test_no_damage_changes_the_result(folder):
    kept([], 7)
    (file,) = folder.iterdir()
    whole = file.read_bytes()
    for at in range(0, len(whole), 7):
        for damaged in (whole[:at], whole[:at] + bytes([whole[at] ^ 0x55]) + whole[at + 1 :]):
            file.write_bytes(damaged)
            arrays = cache._load(file)
            assert arrays is None or {key: each.tolist() for key, each in arrays.items()} == {
                "value": [7],
                "more": [0, 1, 2],
            }
    file.write_bytes(b"")
    assert [kept([], 8), kept([], 9)] == [8, 8]


def test_a_file_of_other_inputs_or_another_format_is_not_used(folder, monkeypatch):
    kept(["a"], 1)
    (file,) = folder.iterdir()
    file.with_stem(cache._fingerprint(["b"])).write_bytes(file.read_bytes())
    assert kept(["b"], 2) == 2
    monkeypatch.setattr(cache, "FORMAT", "metaloc-arrays/2")
    assert kept(["a"], 3) == 3


def test_a_folder_that_cannot_be_made_only_costs_time(folder):
    write(folder.parent, "a file is in the way")
    assert [kept([], 1), kept([], 2)] == [1, 2]


def test_nothing_is_kept_of_a_file_that_changed_during_the_work(folder, tmp_path):
    file = write(tmp_path / "data", "one")
    cached_arrays("sums", [file], lambda: {"value": np.array([len(write(file, "three").read_text())])})
    assert kept([write(file, "one")], 3) == 3


def test_the_files_that_were_used_longest_ago_make_room(folder, monkeypatch):
    for age, name in enumerate("ab"):
        kept([name], 1)
        file = folder / f"{cache._fingerprint([name])}.npz"
        os.utime(file, (age, age))
    monkeypatch.setattr(cache, "MOST_KEPT_BYTES", 2 * file.stat().st_size)
    assert [kept([name], 2) for name in "acab"] == [1, 2, 1, 2]
