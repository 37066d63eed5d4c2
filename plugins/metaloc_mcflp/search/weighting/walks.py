"""The weighting search as Python sees it: a walk from plan to plan, whose weights last from one call to the next."""

from abc import ABC, abstractmethod

import numpy as np

from metaloc.compiling import announce_compiling, direct
from metaloc.compiling.random import seeded
from metaloc_mcflp.model.access import NO_GROUP, Floors, groups_of
from metaloc_mcflp.model.aims import EACH_AREA, Standard
from metaloc_mcflp.model.arrays import Floats, Plan
from metaloc_mcflp.model.instance import Instance
from metaloc_mcflp.model.rules import ROUNDING
from metaloc_mcflp.search.weighting.penalties import set_plan
from metaloc_mcflp.search.weighting.set_cover import build_set_cover, kick_cover, set_open_sites, take_cover_steps
from metaloc_mcflp.search.weighting.state import NONE, build_state
from metaloc_mcflp.search.weighting.steps import kick, take_steps

#: As a number of steps: as many as one call of a kernel takes.
ONE_CALL = 2**40


class Walk(ABC):
    """Each period's spending on steps keeps to its own limit, or all periods' together to one."""

    #: How many steps were taken in all.
    steps = 0

    def __init__(self, limits: Floats) -> None:
        #: One for each period, or just one. A change takes effect with `go_to`.
        self.limits = limits

    @property
    @abstractmethod
    def plan(self) -> Plan:
        """A copy of the working plan."""

    @abstractmethod
    def go_to(self, plan: Plan) -> None:
        """Go on from this plan, which must obey the level rules."""

    @abstractmethod
    def kick(self) -> bool:
        """Make a random change, which the steps keep until the next `go_to`. Returns whether there was one."""

    @abstractmethod
    def _take_steps(self, most: int) -> tuple[bool, int]: ...

    def advance(self, most: int = ONE_CALL) -> bool:
        """Take up to `most` steps, for a few milliseconds at most. Returns whether the plan is then feasible."""
        is_feasible, taken = self._take_steps(most)
        self.steps += taken
        return bool(is_feasible)


class GeneralWalk(Walk):
    def __init__(self, instance: Instance, floors: Floors, limits: Floats, rng: np.random.Generator) -> None:
        super().__init__(limits)
        state = self._state = build_state(instance, floors, len(limits), seeded(rng))
        self._set_plan, self._kick = direct(set_plan, (state,), state.plan), direct(kick, (state,))
        self._steps = direct(take_steps, (state,), 0)

    @property
    def plan(self) -> Plan:
        return self._state.plan.copy()

    def go_to(self, plan: Plan) -> None:
        self._state.status.held, self._state.accounts["limit"] = NONE, self.limits * (1 + ROUNDING / 2)
        self._set_plan(np.array(plan, np.int64, order="C"))

    def kick(self) -> bool:
        return bool(self._kick())

    def _take_steps(self, most: int) -> tuple[bool, int]:
        return self._steps(most)


class CoverWalk(Walk):
    """For one period and one service, where each area that has a floor must have one open site in reach."""

    def __init__(self, instance: Instance, floors: Floors, limits: Floats, rng: np.random.Generator) -> None:
        super().__init__(limits)
        closed, opened = instance.change[0, np.arange(instance.sites), instance.initial_levels].T
        is_given, reach = opened <= closed, floors.reach
        self._sites = np.flatnonzero(~is_given & np.isfinite(opened))
        self._given, self._fixed = is_given[:, None].astype(np.int64), float(np.minimum(closed, opened).sum())
        has_floor = floors.wanted[:, 0, 0].max(axis=0) > 0
        needed = (has_floor[floors.group] & (floors.group != NO_GROUP)).any(axis=0)
        needed &= np.bincount(reach.area, is_given[reach.site], len(needed)) == 0
        reach = reach.of_sites(self._sites)
        kept, costs = needed[reach.area], opened[self._sites] - closed[self._sites]
        area = (needed.cumsum() - 1)[reach.area[kept]]
        cover = self._cover = build_set_cover(area, reach.site[kept], int(needed.sum()), costs, seeded(rng))
        self._set_open_sites = direct(set_open_sites, (cover,), cover.is_open, 0.0)
        self._kick, self._steps = direct(kick_cover, (cover,)), direct(take_cover_steps, (cover,), 0)

    @property
    def plan(self) -> Plan:
        plan: Plan = self._given.copy()
        plan[self._sites, 0] = self._cover.is_open
        return plan

    def go_to(self, plan: Plan) -> None:
        self._set_open_sites(plan[self._sites, 0] > 0, float(self.limits[0] * (1 + ROUNDING / 2) - self._fixed))

    def kick(self) -> bool:
        if len(self._sites):
            self._kick()
        return len(self._sites) > 0

    def _take_steps(self, most: int) -> tuple[bool, int]:
        return self._steps(most)


def _by_area(instance: Instance, standard: Standard) -> Standard:
    """Full access for every group is full access for every area, and a weight for each area guides far better."""
    is_for_all = (groups_of(instance, standard.by)[1] != NO_GROUP).all()
    return standard._replace(by=EACH_AREA) if standard.share == 1 and is_for_all else standard


def has_groups(instance: Instance) -> bool:
    """Whether some standard can make up for one area's lack with another's access."""
    return any(_by_area(instance, standard).by != EACH_AREA for standard in instance.standards)


def build_walk(instance: Instance, limits: Floats, rng: np.random.Generator) -> Walk | None:
    """None if there is no floor to meet. It compiles the kernels that it needs. Call `go_to` before anything else."""
    standards = tuple(_by_area(instance, standard) for standard in instance.standards)
    floors = Floors(instance.with_changes(standards=standards), as_covers=True)
    if not floors.wanted.any():
        return None
    is_one_site_enough = (floors.reach.share >= floors.share.max()).all()
    with announce_compiling("constraint weighting"):
        if instance.periods == instance.services == 1 and is_one_site_enough and not has_groups(instance):
            return CoverWalk(instance, floors, limits, rng)
        return GeneralWalk(instance, floors, limits, rng)
