import collections

from metaloc_mcflp import MCFLP


def test_the_suites_have_the_papers_design():
    paper = MCFLP.suite("paper")
    assert collections.Counter(each["areas"] for each in paper.values()) == {10: 256, 20: 256, 50: 256}
    assert len({each["seed"] for each in paper.values()}) == 768
    assert len(MCFLP.suite("table2")) == 64
