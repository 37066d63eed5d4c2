"""A researcher's neighbourhood for MCFLP-BC."""

import metaloc


@metaloc.neighbourhood(problems="mcflp")
class Scatter:
    """Give a site and up to `others` of its neighbours a random level each, from a period on."""

    others: int = 3

    def propose(self, draft, site, period, rng):
        draft.edit(site)[period:] = rng.integers(draft.top + 2)  # one too high, now and then
        for other in draft.neighbours(site)[: rng.integers(self.others + 1)]:
            draft.edit(other)[period:] = rng.integers(draft.top + 1)
