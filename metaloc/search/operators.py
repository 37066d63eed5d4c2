"""The operators that perturb a solution: which one runs, and how each has fared."""

from typing import Any

from metaloc.registry import Registry
from metaloc.search.context import Context, Outcome, Scored
from metaloc.search.steps import Operator, Step

#: The course of the weights keeps between half this many points and this many.
MOST_POINTS = 200


class Operators:
    def __init__(self, config: dict[str, Any], registry: Registry, problem: str) -> None:
        def operators(kind: str, key: str) -> list[Operator]:
            return [Operator(registry.component(kind, each["name"], problem), each) for each in config[key]]

        destroying, self.repairing = operators("destroy_operator", "destroy"), operators("repair_operator", "repair")
        for operator, settings in zip(destroying, config["destroy"], strict=True):
            named = settings["pairs_with"]
            operator.partners = [each for each in self.repairing if not named or each.name in named]
        #: An iteration begins with one of these.
        self.first = operators("perturbation", "perturbations") + destroying
        self.all = self.first + self.repairing
        self._selection = Step(
            registry.component("selection", config["selection"]["name"], problem), config["selection"]
        )
        self._learn = getattr(self._selection.function, "learn", None)
        #: Rows of an iteration and each operator's weight.
        self.weights: list[list[float]] = []
        self._every = 1
        self._ran: tuple[Operator, ...] = ()

    def _select(self, options: list[Operator], context: Context[Any]) -> Operator:
        if len(options) == 1 and not self._learn:
            return options[0]
        try:
            chosen: Operator = self._selection.function(options, context)
            if chosen not in options:
                raise TypeError(f"it must return one of the operators, but gave {chosen!r}")
        except Exception as error:
            raise self._selection.failure(error) from error
        return chosen

    def perturb(self, solution: Any, context: Context[Any]) -> Scored:
        """By a perturbation, or by a destroy operator and one of its partners."""
        first = self._select(self.first, context)
        if not first.is_destroy:
            self._ran, context.operators = (first,), (first.name,)
            return first.produce(context, solution)
        repair = self._select(first.partners, context)
        self._ran, context.operators = (first, repair), (first.name, repair.name)
        return repair.produce(context, first(solution, context))

    def learn(self, outcome: Outcome, context: Context[Any]) -> None:
        for operator in self._ran:
            operator.outcomes[outcome] += 1
            if self._learn:
                try:
                    self._learn(operator, outcome, context)
                except Exception as error:
                    raise self._selection.failure(error) from error
        if self._learn and not context.iteration % self._every:
            self.weights.append([context.iteration, *(float(operator.weight) for operator in self.all)])
            if len(self.weights) == MOST_POINTS:
                self.weights, self._every = self.weights[1::2], 2 * self._every

    def course_of_weights(self) -> dict[str, list[float]]:
        """The iterations, and each operator's weight at them. Empty unless the selection learns."""
        names = ["iteration"]
        for operator in self.all:
            names.append(operator.name if operator.name not in names else f"{operator.name} ({len(names)})")
        return dict(zip(names, map(list, zip(*self.weights, strict=True)), strict=False))
