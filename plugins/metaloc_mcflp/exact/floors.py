"""The standards in the tight model.

access[t, k, i] <= 1 and <= the sum of attractiveness[i, j] * offered[t, k, j]
for each floor: the sum of demand * access over its group >= the people wanted

The areas i are the instance's bands.
"""

from collections import defaultdict
from typing import Any

import numpy as np

from metaloc_mcflp.exact.scaling import ScaledModel, linear
from metaloc_mcflp.model.access import Floors, Row
from metaloc_mcflp.model.arrays import Plan
from metaloc_mcflp.model.instance import Instance

#: By period, service and site. A site that cannot offer the service then is absent.
Offered = dict[tuple[int, int, int], Any]


class FloorRows:
    def __init__(self, instance: Instance, model: Any, scaled: ScaledModel, offered: Offered) -> None:
        floors = Floors(instance, as_covers=True)
        self._floors, self._offered = floors, offered
        self._model, self._scaled = model, scaled
        self._access: dict[tuple[int, int, int], Any] = {}  # [period, service, area]
        self._sites_of = defaultdict(list)
        if floors.names:
            for area, site, share in zip(*(each.tolist() for each in floors.reach[:3]), strict=True):
                self._sites_of[area].append((site, share))
        for row in (Row(*each) for each in np.argwhere(floors.wanted > 0).tolist()):
            demand = floors.demand[row[:3]] / floors.people[row]
            areas = [area for area in floors.members(row.group).tolist() if demand[area] > 0]
            terms = [(-demand[area], self._access_to(row.period, row.service, area)) for area in areas]
            scaled.add_limit(terms, -floors.wanted[row] / floors.people[row], "floor_{}_{}_{}_{}".format(*row))

    def _access_to(self, period: int, service: int, area: int) -> Any:
        key, name = (period, service, area), f"{period}_{service}_{area}"
        if key not in self._access:
            access = self._access[key] = self._model.add_var(f"access_{name}", ub=1)
            shares = [(-share, self._offered.get((period, service, site))) for site, share in self._sites_of[area]]
            self._scaled.add_limit([(1, access), *(each for each in shares if each[1] is not None)], 0, f"cover_{name}")
        return self._access[key]

    def forbid_misses(self, plan: Plan) -> None:
        """A solver's tolerance lets a plan miss a floor by a hair. Then one more site must offer the service."""
        for row in self._floors.missed(plan):
            members = self._floors.members(row.group).tolist()
            closed = {
                site for area in members for site, _ in self._sites_of[area] if plan[site, row.period] <= row.service
            }
            others = [self._offered.get((row.period, row.service, site)) for site in sorted(closed)]
            nothing = self._model.add_var(ub=0)  # a row needs a variable
            self._model.add_constr(linear([(1, nothing), *((1, each) for each in others if each is not None)]) >= 1)

    def start(self, plan: Plan) -> dict[Any, float]:
        access = self._floors.access(plan)
        return {variable: float(access[key]) for key, variable in self._access.items()}
