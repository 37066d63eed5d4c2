import re

import pytest

import metaloc
from mcflp.cases.instances import two_villages
from metaloc_mcflp import MCFLP, Standard


@pytest.mark.parametrize(
    ("budget", "share", "words"),
    [
        (20, 0.9, "even with every site open: village 'Hill' needs 90% access to service 1 in period 1, .* is 80%"),
        (5, 0.5, "within the budgets: village 'Hill' needs 50% access to service 1 in period 1, .* is 0%"),
    ],
)
def test_an_impossible_standard_names_the_group_the_period_and_the_most(budget, share, words):
    instance = two_villages(budget).with_changes(standards=(Standard(share, by="village"),))
    assert re.search(words, metaloc.solve(MCFLP(instance), iterations=2).message)
