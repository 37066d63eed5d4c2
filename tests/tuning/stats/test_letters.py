"""Letter groups."""

import itertools

from hypothesis import given
from hypothesis import strategies as st

from metaloc_tuning.stats.letters import letter_groups


@given(st.sets(st.sampled_from(list(itertools.combinations("abcdef", 2)))))
def test_groups_share_a_letter_exactly_when_they_do_not_differ(different):
    letters = letter_groups(list("abcdef"), sorted(different))
    for a, b in itertools.combinations("abcdef", 2):
        assert bool(set(letters[a]) & set(letters[b])) == ((a, b) not in different)
