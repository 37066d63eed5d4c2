"""Iterated local search: Algorithm 1 of the paper, for any problem."""

from collections.abc import Sequence
from time import perf_counter
from typing import Any

from metaloc.registry import Registry
from metaloc.search.context import Context, Outcome, Scored, is_better
from metaloc.search.operators import Operators
from metaloc.search.steps import Neighbourhood, Step

BEST, BETTER, ACCEPTED, REJECTED = Outcome


class IteratedLocalSearch:
    """One run of a resolved search configuration."""

    def __init__(self, config: dict[str, Any], registry: Registry, problem: str, implied: Sequence[str] = ()) -> None:
        """`implied` names the neighbourhoods of a search that lists none."""

        def step(kind: str, settings: dict[str, Any]) -> Step:
            return Step(registry.component(kind, settings["name"], problem), settings)

        self.initialiser = step("initialiser", config["initialiser"])
        self.moves = [step("move", each) for each in config["moves"]]
        self.operators = Operators(config, registry, problem)
        self.accept = step("acceptance_rule", config["acceptance"])
        self.stops = [step("stopping_rule", {"name": name, **each}) for name, each in config["stop"].items()]
        self.observers = [step("observer", each) for each in config["observers"]]
        self.steps = [self.initialiser, *self.moves, *self.operators.all, self.accept, *self.stops, *self.observers]
        #: Whether some component may search neighbourhoods.
        self.takes_neighbourhoods = any(hasattr(step.function, "before_search") for step in self.steps)
        listed = config["neighbourhoods"] or [{"name": name} for name in implied if self.takes_neighbourhoods]
        self.neighbourhoods, self.kicks = (
            [Neighbourhood(registry.component("neighbourhood", each["name"], problem), each) for each in entries]
            for entries in (listed, config["kicks"])
        )
        self.take_first = config["improvement"] == "first"
        self.after_improvement = config["after_improvement"]
        self.restart_after = config["restart_after"]
        #: The rule that has used most of its budget.
        self.stopped_by = ""

    def prepare(self, context: Context[Any]) -> None:
        """Hand the neighbourhoods to the components that search them, which compile now. Then start the clock."""
        context.neighbourhoods, context.kicks = self.neighbourhoods, self.kicks
        for step in self.steps:
            step.before_search(context)
        context.start_clock()

    def run(self, context: Context[Any], start: Any = None) -> None:
        """Search until a rule says stop. The best solution is then in the context."""
        self._should_stop(context)  # lets the rules set their limits
        first = self.initialiser.produce(context) if start is None else context.score(start)
        context.current = self._local_search(first, context)
        while not self._should_stop(context):
            context.iteration += 1
            began, context.candidate = perf_counter(), None
            context.candidate = self._local_search(self.operators.perturb(context.current.solution, context), context)
            context.iteration_seconds = perf_counter() - began
            accepted = self.accept(context.candidate.cost, context.current.cost, context)
            outcome = _outcome(context.candidate, context.current, accepted, context)
            self.operators.learn(outcome, context)
            for observer in self.observers:
                observer(outcome, context)
            if accepted:
                context.current = context.candidate
            if self.restart_after and context.best is not None and self._has_stagnated(context):
                context.current = context.keep(context.best)

    def _local_search(self, current: Scored, context: Context[Any]) -> Scored:
        """Try the moves in order, until none is left. An improvement may send it back to the first, or end it."""
        index = 0
        while index < len(self.moves) and not context.expired():
            better = self.moves[index].improve(current, context, self.take_first)
            index += 1
            if better is not None:
                current = better
                if self.after_improvement == "stop":
                    break
                if self.after_improvement == "restart":
                    index = 0
        return current

    def _has_stagnated(self, context: Context[Any]) -> bool:
        stale = context.iteration - context.best_iteration
        return stale > 0 and not stale % self.restart_after

    def _should_stop(self, context: Context[Any]) -> bool:
        furthest = 0.0
        for rule in self.stops:
            share = rule(context)
            if share > furthest:
                furthest, self.stopped_by = share, rule.component.name
        context.progress = furthest if furthest < 1 else 1.0
        return furthest >= 1 or context.interrupted


def _outcome(candidate: Scored, current: Scored, accepted: bool, context: Context[Any]) -> Outcome:
    if context.best_iteration == context.iteration:
        return BEST
    if not accepted:
        return REJECTED
    return BETTER if is_better(candidate.cost, current.cost) else ACCEPTED
