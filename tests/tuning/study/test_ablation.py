import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from metaloc_tuning.study.ablation import ablation_rows, ablation_text, entries


@settings(max_examples=40)
@given(st.integers(2, 12), st.integers(3, 15), st.integers(0, 200))
def test_the_runs_are_shared_evenly_and_never_exceeded(count, blocks, runs):
    planned = entries({f"c{index}": {"x": index} for index in range(count)}, list(range(blocks)), runs)
    sizes = [len(entry.blocks) for entry in planned.values()]
    assert sum(sizes) == (min(runs, count * blocks) if runs > 1 else 0)
    assert not sizes or 2 <= min(sizes) >= max(sizes) - 1


def test_a_loss_has_the_interval_of_the_paired_t_test():
    gaps = {"best": [1, 5, 2, 8], "a=1": [4, 9, 5, 12.5], "b=2": [2, 4, 2.5, 7]}
    rows = [
        {"search": name, "instance": index, "seed": 0, "gap_percent": gap}
        for name, own in gaps.items()
        for index, gap in enumerate(own)
    ]
    table = ablation_rows(rows, "best", {name: {"x": 1} for name in ("b=2", "c=3", "a=1")}, "objective")
    assert [row["verdict"] for row in table] == ["matters", "no clear effect", "not tested: the budget is too small"]
    expected = stats.ttest_rel(gaps["a=1"], gaps["best"]).confidence_interval()
    assert (table[0]["low"], table[0]["high"]) == pytest.approx(tuple(expected))
    assert ablation_text(table).endswith("2 of 3 changes one at a time shows that these matter: a=1.")
