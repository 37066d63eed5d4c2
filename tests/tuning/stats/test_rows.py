"""Results from files and data frames, in the long form and the wide one."""

import pytest
from scipy import stats

from metaloc.files import write_csv
from metaloc_tuning import compare
from support import write
from tuning_support import table

pytestmark = pytest.mark.usefixtures("quick_pairs")


def test_a_wide_table_and_a_data_frame_give_the_paired_t_test(cli, tmp_path):
    pandas = pytest.importorskip("pandas")
    old, new = [0.8, 0.7, 1.1, 0.6, 0.9, 1.3], [0.5, 0.6, 0.8, 0.4, 0.8, 1.1]
    frame = pandas.DataFrame({"instance": list("abcdef"), "kind": "x", "old": old, "new": new})
    frame.to_csv(tmp_path / "t.csv")
    write(tmp_path / "t.csv", (tmp_path / "t.csv").read_text() + "6,Average,,0.9,0.7\n")
    expected = pytest.approx(stats.ttest_rel(old, new).pvalue)
    assert cli.json("compare", tmp_path / "t.csv", "--wide", "--block", "instance")["anova"]["p"] == expected
    assert compare(frame.set_index("instance"), block="instance", wide=True).p == expected
    assert compare(frame.melt(["instance", "kind"]), "variable", "value", "instance").p == expected


def test_where_picks_one_of_several_measures_and_mixing_them_is_noted(cli, tmp_path):
    labels = [f"{name},{at},{kind}" for name in "AB" for at in range(4) for kind in ("HV", "s")]
    lines = [f"{label},{index % 7}" for index, label in enumerate(labels)]
    path = write(tmp_path / "t.csv", "\n".join(["g,b,measure,y", *lines, "B,0,HV,inf"]))
    command = ["compare", path, "--factor", "g", "--response", "y", "--block", "b"]
    assert "--where measure=HV" in cli(*command).stdout
    answer = cli.json(*command, "--where", "measure=HV")
    assert {group["name"]: group["mean"] for group in answer["groups"]} == {"A": 3, "B": 2.25}
    assert answer["failures"] == {"B": [1, 5]}
    assert "Did you mean 'HV'" in cli.refusal(*command, "--where", "measure=hv2")


@pytest.mark.parametrize(
    ("where", "count"),
    [({"rho": "0.10"}, 3), ({"rho": 2}, 6), ({"kind": "LARGE"}, 3), ({"rho": [0.1, 2]}, 9), ({"warm": "true"}, 6)],
)
def test_where_keeps_the_same_rows_of_a_file_and_of_a_list(tmp_path, where, count):
    settings = [(0.1, "large", True), (2.0, "small", True), (2.0, "tiny", False)]
    rows = [
        row | {"rho": rho, "kind": kind, "warm": warm}
        for rho, kind, warm in settings
        for row in table(A=[1, 2, 4], B=[2, 5, 3])
    ]
    write_csv(tmp_path / "t.csv", rows)
    for source in (rows, tmp_path / "t.csv"):
        assert [group.n for group in compare(source, "g", "y", where=where).groups] == [count, count]
