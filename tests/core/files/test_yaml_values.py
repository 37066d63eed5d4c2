import pytest

import metaloc
from metaloc.files import read_yaml
from support import write


def test_yaml_scalars_mean_what_people_expect(tmp_path):
    text = "a: 1e-3\nb: no\nc: 010\nd: 1:30\ne: '5'\nf: 1_000\ng: &x {p: 1}\nh: {<<: *x, q: 2}\n"
    expected = {
        "a": 0.001,
        "b": "no",
        "c": "010",
        "d": "1:30",
        "e": "5",
        "f": 1000,
        "g": {"p": 1},
        "h": {"p": 1, "q": 2},
    }
    assert read_yaml(write(tmp_path / "a.yaml", text)).data == expected


def test_thousands_separators_in_a_list_are_not_read_as_two_numbers(tmp_path):
    with pytest.raises(metaloc.InputError, match="splits 45,000"):
        read_yaml(write(tmp_path / "a.yaml", "budget: [45,000, 50,000]"))
