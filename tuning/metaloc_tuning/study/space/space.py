"""The search space: which components to choose among, the ranges of their parameters, and what goes together."""

import functools
import json
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from metaloc import InputError, Problem, did_you_mean
from metaloc.experiments import Planner
from metaloc.files import Document
from metaloc_tuning.study.space.axes import MOST_POINTS, Axis, Setting, categorical, scalar
from metaloc_tuning.study.space.conditions import Condition, plain
from metaloc_tuning.study.space.designs import Design, is_design
from metaloc_tuning.study.space.parameters import CHOICES, KINDS, WEIGHTS, Tunable, axis_for, tunables

#: The axes are remembered for this many choices of components.
REMEMBERED = 2000
#: After this many forbidden draws, TPE gives way to random draws. After the second number, the study gives up.
TPE_ATTEMPTS, MOST_ATTEMPTS = 5, 2000
NOTHING_ALLOWED = f"forbidden: none of {MOST_ATTEMPTS:,} settings that were drawn is allowed. Forbid less."

Pick = Callable[[Axis], Any]


class _UnpickedError(Exception):
    """A draw has come to an axis for which there is no choice."""

    def __init__(self, axis: Axis) -> None:
        self.axis = axis


def _without_condition(entry: Document) -> Document:
    if not isinstance(entry.data, Mapping):
        return entry
    rest = {key: value for key, value in entry.data.items() if key != "when"}
    return entry.at("values") if list(rest) == ["values"] else entry.holding(rest or "auto")


class Space:
    """Components are chosen first. A parameter's axis then exists only where its component was chosen."""

    def __init__(self, study: Document, planner: Planner, search: Document, sample: Problem[Any]) -> None:
        """`study` has the keys `space`, `forbidden` and `try_first`."""
        self._written, self._planner, self._search, self._sample = study.at("space"), planner, search, sample
        self._entries = {key: _without_condition(self._written.at(key)) for key in self._written.data or {}}
        self._latest: tuple[str, dict[str, Any]] | None = None
        self.base = self.resolve({})
        self._is_program = "program" in self.base
        chosen = [] if self._is_program else [key for key in self._entries if key in CHOICES]
        self.designs = {
            key: Design(key, self._entries[key], self.base, planner, sample)
            for key in chosen
            if is_design(self._entries[key])
        }
        #: The axes of each key that chooses components.
        self.choices = {key: self.designs[key].axes if key in self.designs else [self._choice(key)] for key in chosen}
        self._axes_of = functools.lru_cache(REMEMBERED)(self._find_axes)
        conditions = {key: self._written.at(key, "when") for key in self._entries}
        self._when = {key: Condition(each, self._entries) for key, each in conditions.items() if each.data is not None}
        self.forbidden = [Condition(each, self._entries) for each in study.at("forbidden").items()]
        self._depths = {key: self._depth(key, []) for key in self._when}
        #: By their names: all the axes, and those whose choice switches others on.
        self.axes: dict[str, Axis] = {}
        self.switches: dict[str, Axis] = {}
        self._check()
        #: The choices that each setting under `try_first` names.
        self.first = [self._picks_for(each) for each in study.at("try_first").items()]

    def resolve(self, overrides: dict[str, Any]) -> dict[str, Any]:
        """The resolved search on the sample instance. The latest is kept, since it is often asked for again."""
        if self._latest is None or self._latest[0] != repr(overrides):
            layer = self._written.holding(overrides | self._mentioned(overrides))
            self._latest = repr(overrides), self._planner.resolve(self._sample, self._search, layer)
        return self._latest[1]

    def _mentioned(self, overrides: dict[str, Any]) -> dict[str, Any]:
        """The space's other dotted keys, so that the search borrows any component that they are meant for."""
        dotted = [key for key in self._entries if key.partition(".")[0] in KINDS and "." in key]
        is_ours = self._planner.installation(self._search) is None
        return {key: ... for key in dotted if key not in overrides and is_ours}

    def _choice(self, key: str) -> Axis:
        options = self._entries[key]
        if not isinstance(options.data, list) or not options.data:
            raise options.error("expected a list of the alternatives, or `auto` for all that are registered.")
        same = [option for option in options.data if self.resolve({key: option}) == self.base]
        return categorical(key, key, options.data, scalar(same[0]) if same else None, key)

    def _depth(self, key: str, behind: list[str]) -> int:
        """A key is drawn after those that its condition reads."""
        if key not in self._when:
            return 0
        condition = self._when[key]
        if key in behind:
            raise condition.written.error(f"these conditions go in a circle: {', '.join([*behind, key])}.")
        if key in self.choices and not set(condition.keys) <= set(self.choices):
            raise condition.written.error("a choice of components can depend only on other choices of components.")
        return 1 + max((self._depth(other, [*behind, key]) for other in condition.keys), default=0)

    def _tunables(self, chosen: dict[str, Any]) -> list[Tunable]:
        return list(tunables(self.resolve(chosen), self._planner, self._sample.name))

    def _find_axes(self, choice: str) -> list[Axis]:
        """The parameters' axes for a choice of components, which is given as JSON."""
        chosen, axes = json.loads(choice), {}
        designed = {
            (design.slot, name): design.is_list and (len(chosen[key]) > 1 or key != design.slot)
            for key, design in self.designs.items()
            if design.tunes_parameters and key in chosen
            for name in plain(chosen[key] if design.is_list else [chosen[key]])
        }
        for each in self._tunables(chosen):
            name = each.full_name if each.slot in self._entries else each.key
            asked = next((key for key in (name, each.key, each.full_name) if key in self._entries), None)
            if designed.get((each.slot, each.component)) and each.key.endswith(".weight"):
                each = each._replace(range=WEIGHTS)
            is_open = self._written.data is None and each.slot != "observers"
            if asked or ((each.range or each.choices) and (is_open or (each.slot, each.component) in designed)):
                written = self._entries[asked] if asked else self._written.at(each.key)
                axes[name] = axis_for(each, name, asked or each.key, written)
        return sorted(axes.values(), key=lambda axis: self._depths.get(axis.asked, 0))

    def parameter_axes(self, chosen: dict[str, Any]) -> list[Axis]:
        return self._axes_of(json.dumps(chosen))

    def _alternatives(self) -> Iterator[tuple[str, dict[str, Any]]]:
        """Each alternative of each choice, as its key and the overrides that try it."""
        filled = {key: design.value(list(design.options)[:1]) for key, design in self.designs.items()}
        yield "", {}
        for key, axes in self.choices.items():
            if design := self.designs.get(key):
                for name in design.options:  # beside another, where it may be, so that it has a weight
                    names = [name, *(other for other in design.options if other != name)][: min(2, len(axes))]
                    yield key, filled | {key: design.value(names)}
            else:
                yield from ((key, {key: value}) for value in axes[0].values.values())

    def _check(self) -> None:
        """Try every alternative and both ends of every range, so that a study cannot fail late."""
        self.axes = {axis.name: axis for axes in self.choices.values() for axis in axes}
        known = [] if self._is_program else list(CHOICES)
        brought: dict[str, set[frozenset[str]]] = {}
        for key, chosen in self._alternatives():
            known += [each.key for each in self._tunables(chosen)]
            brought.setdefault(key, set()).add(frozenset(axis.name for axis in self.parameter_axes(chosen)))
            for axis in self.parameter_axes(chosen):
                for end in axis.ends() if self.axes.get(axis.name) != axis else []:
                    self.resolve(chosen | {axis.key: axis.values.get(end, end)})
                self.axes.setdefault(axis.name, axis)
        for key in set(self._entries) - {axis.asked for axis in self.axes.values()}:
            fault = "give this a default under `parameters`" if self._is_program else "the search has no such parameter"
            raise self._written.at(key).error(f"{fault}. {did_you_mean(key, known) if known else ''}")
        if not self.axes:
            raise self._written.error("nothing to tune: no component declares a range. List parameters here.")
        self._check_conditions()
        read = {key for condition in self._when.values() for key in condition.keys}
        read |= {key for key, kinds in brought.items() if len(kinds) > 1}
        later_places = [axis.name for axes in self.choices.values() for axis in axes[1:]]
        self.switches = {
            name: axis
            for name, axis in self.axes.items()
            if axis.asked in read and len(axis.values) > 1 and name not in later_places
        }

    def _check_conditions(self) -> None:
        options: dict[str, list[Any]] = {}
        for axis in self.axes.values():
            options.setdefault(axis.asked, []).extend(map(plain, axis.values.values()))
        for condition in [*self._when.values(), *self.forbidden]:
            condition.check_values(options)
            for end in (0, -1):
                condition.holds(self.draw(lambda axis, end=end: axis.ends()[end]).values)  # type: ignore[misc]
        values = {key: plain(self.base[key]) for key in self.choices if key in self.base}
        for axis in self.parameter_axes({}):
            if axis.default is not None and self.applies(axis.asked, values):
                values[axis.asked] = axis.default
        for condition in self.forbidden:
            if condition.holds(values):
                raise condition.written.error("this forbids the default, which every study runs. Change one of them.")

    def _picks_for(self, written: Document) -> dict[str, Any]:
        if not isinstance(written.data, Mapping) or not written.data:
            raise written.error("expected keys of the space with their values, such as `{acceptance.rho: 5}`.")

        def wanted(axis: Axis) -> Any:
            """None if the setting does not name the axis."""
            key = next((key for key in (axis.name, axis.asked, axis.key) if key in written.data), None)
            if key is None:
                return None
            value = written.data[key]
            pick = self.designs[key].picks_for(value).get(axis.name) if key in self.designs else scalar(value)
            if not axis.holds(pick):
                raise written.at(key).error("this value is outside the space. Widen the space, or change the value.")
            used.add(key)
            return {axis.name: pick}

        def pick(axis: Axis) -> Any:
            picks.update(wanted(axis) or ({axis.name: axis.default} if axis.holds_default else {}))
            return picks.get(axis.name, axis.ends()[0])

        picks: dict[str, Any] = {}
        used: set[str] = set()
        setting = self.draw(pick)
        for key in set(written.data) - used:
            hint = "Its component or its condition is missing here." if key in self._entries else ""
            raise written.at(key).error(f"the space does not vary this. {hint or did_you_mean(key, self.axes)}")
        if len(picks) == len(setting.picks) and not self.allows(setting):
            raise written.error("this setting is forbidden, or is no valid search.")
        return picks

    def applies(self, key: str, values: Mapping[str, Any]) -> bool:
        return key not in self._when or self._when[key].holds(values)

    def is_structural(self, axis: Axis) -> bool:
        """Whether the choice on this axis may change which other axes apply."""
        return axis.key in self.choices or axis.name in self.switches

    def draw(self, pick: Pick) -> Setting:
        """The setting with `pick`'s choice on each axis that applies. It may be one that `allows` refuses."""
        setting = Setting()

        def take(axis: Axis) -> Any:
            setting.axes.append(axis)
            picked = setting.picks[axis.name] = pick(axis)
            return axis.values.get(picked, picked)

        for key in sorted(self.choices, key=lambda key: self._depths.get(key, 0)):
            if self.applies(key, setting.values):
                value = [take(axis) for axis in self.choices[key]]
                if design := self.designs.get(key):
                    names = design.names(value)
                    setting.traits |= design.traits(names)
                    value = [design.value(names)]
                setting.overrides[key], setting.values[key] = value[0], plain(value[0])
        try:
            axes = self.parameter_axes(setting.overrides)
        except InputError:  # these components make no search together
            axes = []
        for axis in axes:
            if self.applies(axis.asked, setting.values):
                setting.overrides[axis.key] = setting.values[axis.asked] = take(axis)
        return setting

    def setting_of(self, picks: Mapping[str, Any]) -> Setting:
        return self.draw(lambda axis: picks[axis.name])

    def is_forbidden(self, values: Mapping[str, Any]) -> bool:
        return any(condition.holds(values) for condition in self.forbidden)

    def allows(self, setting: Setting) -> bool:
        """Whether it is not forbidden, and is a valid search."""
        is_short = any(
            design.is_list and key in setting.overrides and len(setting.overrides[key]) < design.least
            for key, design in self.designs.items()
        )
        return not is_short and not self.is_forbidden(setting.values) and self.is_valid(setting.overrides)

    def is_valid(self, overrides: dict[str, Any]) -> bool:
        try:
            self.resolve(overrides)
        except InputError:
            return False
        return True

    def default(self) -> tuple[Setting, bool]:
        """The base search on the axes that hold it, and whether all do."""
        drawn = self.draw(lambda axis: axis.default if axis.holds_default else axis.ends()[0])
        if all(axis.holds_default for axis in drawn.axes):
            return Setting(drawn.axes, drawn.picks, {}, drawn.values, drawn.traits), True
        axes = [axis for axes in (*self.choices.values(), self.parameter_axes({})) for axis in axes]
        held = [axis for axis in axes if axis.holds_default]
        return Setting(held, {axis.name: axis.default for axis in held}), False

    def is_default(self, overrides: dict[str, Any]) -> bool:
        return self.resolve(overrides) == self.base

    def _completions(self, picks: dict[str, Any]) -> Iterator[Setting]:
        def known(axis: Axis) -> Any:
            if axis.name not in picks:
                raise _UnpickedError(axis)
            return picks[axis.name]

        try:
            setting = self.draw(known)
        except _UnpickedError as missing:
            if not (points := missing.axis.points()):
                place = self._written.at(missing.axis.asked)
                raise place.error("the grid sampler needs a list of values, or a `step`.") from None
            for point in points:
                yield from self._completions(picks | {missing.axis.name: point})
        else:
            yield setting

    @functools.cached_property
    def grid(self) -> list[dict[str, Any]]:
        """The picks of every combination that is allowed, except the base search itself."""
        points: dict[str, dict[str, Any]] = {}
        for count, setting in enumerate(self._completions({})):
            free = [axis for axis in setting.axes if axis.key in self.designs or not self.is_structural(axis)]
            if max(count, math.prod(len(axis.points() or []) for axis in free)) > MOST_POINTS:
                raise self._written.error(f"the grid is beyond the limit of {MOST_POINTS:,} points.")
            if setting.label not in points and self.allows(setting) and not self.is_default(setting.overrides):
                points[setting.label] = setting.picks
        return list(points.values())
