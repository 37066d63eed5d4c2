"""Trying one component on one instance."""

import contextlib
import copy
import math
import numbers
import random
import signal
import threading
import traceback
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any

import numpy as np

from metaloc.contracts.problem import Evaluation, Problem
from metaloc.registry.components import DRAWN, Component
from metaloc.search.context import Change, Context, Outcome, Scored, agree, is_better
from metaloc.search.steps import Neighbourhood, Operator

#: How long each call may search, and how long after the deadline it may return.
SECONDS_ALLOWED = 0.5
GRACE = 0.25
#: The first call may have to compile.
FIRST_CALL_SECONDS = 20.0
MOST_NEIGHBOURS = 100
#: A move that resumes is told to go on from one in so many of its neighbours.
TAKEN_EVERY = 3
COST_PAIRS = [(1.0, 2.0), (2.0, 1.0), (0.0, 0.0), (1.0, 0.0), (-5.0, -7.0), (-7.0, -5.0), (1e9, -1e9)] * 8

LATE = "ignores the deadline. Check context.expired() in long loops."


class FaultError(Exception):
    pass


class _Overdue(BaseException):
    """Not an Exception, so that the component cannot swallow it."""


@contextlib.contextmanager
def _alarm(seconds: float) -> Iterator[None]:
    """Break off a call that would never return, where the system allows it."""
    if not hasattr(signal, "setitimer") or threading.current_thread() is not threading.main_thread():
        yield
        return

    def ring(*_: object) -> None:
        raise _Overdue

    handler = signal.signal(signal.SIGALRM, ring)
    timer = signal.setitimer(signal.ITIMER_REAL, seconds)
    try:
        yield
    except _Overdue:
        raise FaultError(LATE) from None
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, handler)
        signal.setitimer(signal.ITIMER_REAL, *timer)


def global_randomness() -> object:
    state: Any = np.random.get_state()
    return random.getstate(), state[1].tobytes(), state[2]


class _WatchedContext(Context[Any]):
    """Notices a component that paces itself by the clock, and so need not repeat under a time limit."""

    has_paced = False

    @property
    def remaining(self) -> float:
        self.has_paced = True
        return super().remaining


def _next_neighbour(scan: Any, reply: Any) -> Any:
    try:
        return next(scan) if reply is None else scan.send(reply)
    except StopIteration:
        return None


def _selections(select: Callable[..., Any], context: Context[Any]) -> list[str]:
    operators = [Operator(Component("perturbation", name, lambda solution, context: solution), {}) for name in "abc"]
    chosen = []
    for outcome in list(Outcome) * 10:
        context.iteration += 1
        operator = select(operators, context)
        if not any(operator is each for each in operators):
            raise FaultError(f"returns {operator!r}, not one of the operators.")
        getattr(select, "learn", lambda *_: None)(operator, outcome, context)
        chosen.append(operator.name)
    return chosen


class Probe:
    def __init__(
        self,
        component: Component,
        values: dict[str, Any],
        problem: Problem[Any],
        inputs: list[Any],
        partner: Component | None = None,
        neighbourhoods: Callable[[], list[Neighbourhood]] = list,
    ) -> None:
        """A destroy or a repair operator is tried together with a `partner` of the other kind.

        `neighbourhoods` makes those that the component gets if it searches any.
        """
        self.component, self.values, self.problem, self.inputs = component, values, problem, inputs
        self.partner, self._neighbourhoods = partner, neighbourhoods
        self._patience = FIRST_CALL_SECONDS

    def fault(self) -> str | None:
        """The first fault found, as the rest of a sentence about the component."""
        try:
            untouched = global_randomness()
            first, second = self._exercise(), self._exercise()
            if global_randomness() != untouched or (first != second and None not in (first, second)):
                raise FaultError("uses randomness, or keeps state, outside its context. Draw from context.rng alone.")
            self._check_deadline()
        except FaultError as fault:
            return str(fault)
        except Exception:
            return f"raises an exception.\n{traceback.format_exc().rstrip()}"
        return None

    def _fresh(self) -> tuple[Callable[..., Any], _WatchedContext]:
        self.problem.prepare({})
        for component in (self.component, self.partner):
            if component is not None and component.prepare is not None:
                component.prepare()
        function, context = self.component.build(self.values), _WatchedContext(self.problem, np.random.default_rng(1))
        if hasattr(function, "before_search"):
            context.neighbourhoods = self._neighbourhoods()
            function.before_search(context)
        if self.partner is None:
            return function, context
        other = self.partner.build({})
        destroy, repair = (function, other) if self.component.kind == "destroy_operator" else (other, function)
        return lambda solution, context: repair(destroy(solution, context), context), context

    def _exercise(self) -> list[Any] | None:
        """All that the component produces from one seed, or None if the clock had a say in it."""
        function, context = self._fresh()
        seen, cut_short = [], False
        for solution in self.inputs:
            context.deadline = perf_counter() + SECONDS_ALLOWED
            context.iteration += 1
            context.current = context.candidate = context.score(self.problem.copy(solution))
            with _alarm(self._patience):
                seen.append(self._call(function, solution, context))
            self._patience, cut_short = 3.0, cut_short or context.expired()
            if cut_short:
                break
        is_timed = cut_short or context.has_paced
        return None if is_timed or self.component.kind in ("stopping_rule", "observer") else seen

    def _call(self, function: Callable[..., Any], solution: Any, context: Context[Any]) -> Any:
        kind = self.component.kind
        if kind == "acceptance_rule":
            answers = [function(candidate, current, context) for candidate, current in COST_PAIRS]
            if not all(isinstance(answer, bool | np.bool_) for answer in answers):
                raise FaultError("returns something other than True or False.")
            return answers
        if kind == "selection":
            return _selections(function, context)
        if kind == "stopping_rule":
            if not isinstance(share := function(context), numbers.Real | np.bool_) or math.isnan(share):
                raise FaultError(f"returns {share!r}, not the share of its budget that is used.")
            return None
        if kind == "observer":
            function(Outcome.REJECTED, context)
            return getattr(function, "close", lambda: None)()
        return self._solutions(function, self.problem.copy(solution), context)

    def _make(self, function: Callable[..., Any], given: Any, context: Context[Any]) -> Any:
        return function(context) if self.component.kind == "initialiser" else function(given, context)

    def _solutions(self, function: Callable[..., Any], given: Any, context: Context[Any]) -> list[Any]:
        before, base = copy.deepcopy(self.problem.encode(given)), context.score(given)
        made, is_move = self._make(function, given, context), self.component.kind == "move"
        if not is_move and (made is None or isinstance(made, Iterator)):
            raise FaultError("returns a malformed solution: it must return exactly one.")
        seen = []
        each = next(made, None) if isinstance(made, Iterator) else made
        while each is not None:
            self._check_input(given, before)
            seen.append(self._check_change(each, base) if isinstance(each, Change) else self._check_solution(each))
            if not isinstance(made, Iterator) or len(seen) == MOST_NEIGHBOURS or context.expired():
                break
            if self.component.resumes and len(seen) % TAKEN_EVERY == 0:
                given, before = self.problem.decode(seen[-1]), seen[-1]
                base = context.score(given)
            each = _next_neighbour(made, given if self.component.resumes else None)
        self._check_input(given, before)
        if context.false_claim:
            raise FaultError(f"misreports a score: it {context.false_claim}.")
        if (
            is_move
            and seen
            and not isinstance(made, Iterator)
            and not is_better(context.score(self.problem.decode(seen[0])).cost, base.cost)
        ):
            raise FaultError("misreports a score: it returns a solution that is no better. Return None, or yield it.")
        return seen

    def _check_input(self, given: Any, before: Any) -> None:
        if self.problem.encode(given) != before:
            raise FaultError("changes its input. Work on a copy.")

    def _check_change(self, change: Change, base: Scored) -> Any:
        data = self._check_solution(change.build())
        exact, claimed = self.problem.evaluate(self.problem.decode(data)), change.value_from(base)
        if not agree(claimed, exact):
            raise FaultError(
                f"misreports a delta: it says {change.delta:.10g} and a violation of {claimed.violation:.10g}, where "
                f"the objective changes by {exact.objective - base.objective:.10g} "
                f"and the violation is {exact.violation:.10g}."
            )
        return data

    def _check_solution(self, made: Any) -> Any:
        solution = made.solution if isinstance(made, Scored) else made
        try:
            data = copy.deepcopy(self.problem.encode(solution))
            exact = self.problem.evaluate(self.problem.decode(data))
            self.problem.estimate(solution)
        except Exception as error:
            raise FaultError(f"returns a malformed solution: {error}") from None
        if isinstance(made, Scored) and not agree(Evaluation(made.objective, made.violation), exact):
            raise FaultError(
                f"misreports a score: it says {made.objective:.10g} where the value is {exact.objective:.10g}."
            )
        return data

    def _check_deadline(self) -> None:
        """The loop looks at the clock between neighbours, so only the first is waited for."""
        if self.component.kind not in ("initialiser", "move", *DRAWN):
            return
        function, context = self._fresh()
        for solution in self.inputs:
            context.current = context.score(self.problem.copy(solution))
            context.deadline = perf_counter() + 0.002
            with _alarm(4 * GRACE):
                made = self._make(function, self.problem.copy(solution), context)
                if isinstance(made, Iterator):
                    next(made, None)
            if perf_counter() > context.deadline + GRACE:
                raise FaultError(LATE)
