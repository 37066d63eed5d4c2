"""Components at work: timed, counted, and named when they fail."""

import logging
import traceback
from time import perf_counter
from typing import Any

from metaloc.contracts.result import ComponentError
from metaloc.errors import InputError
from metaloc.registry.components import Component
from metaloc.search.context import Change, Context, Outcome, Scored, is_better


def _scored(neighbour: Any, base: Scored, to_beat: Scored, context: Context[Any]) -> Scored | None:
    """The neighbour with its value, or None for a change that is not worth building."""
    if not isinstance(neighbour, Change):
        return context.adopt(neighbour) if isinstance(neighbour, Scored) else context.score(neighbour)
    value = neighbour.value_from(base)
    cost = context.cost_of(*value)
    if (
        is_better(cost, to_beat.cost)
        or cost != cost
        or context.verify
        or (base.violation > 0 and context.is_record(*value))
    ):
        return context.score(neighbour.build(), value)
    context.evaluations += 1
    return None


def _is_iterator(made: Any) -> bool:
    return hasattr(made, "__next__")  # several times quicker than asking the abstract class


def _best_of(made: Any, current: Scored, context: Context[Any], take_first: bool) -> Scored | None:
    better = None
    for neighbour in made if _is_iterator(made) else (made,):
        scored = _scored(neighbour, current, better or current, context)
        if scored is not None and is_better(scored.cost, (better or current).cost):
            better = context.keep(scored)  # the move may go on editing the object it yielded
            if take_first:
                break
        if context.expired():
            break
    return better


def _resumed(scan: Any, current: Scored, context: Context[Any], take_first: bool) -> Scored | None:
    """Run a move that `resumes`. Each of its `yield`s returns the solution that the scan goes on from."""
    if not hasattr(scan, "send"):
        raise TypeError("a move that resumes must be a generator, as in `solution = yield neighbour`")
    better, base, reply = None, current, None
    while not context.expired():
        try:
            neighbour = scan.send(reply)
        except StopIteration:
            break
        scored = _scored(neighbour, base, better or current, context)
        if scored is not None and is_better(scored.cost, (better or current).cost):
            better = context.keep(scored)
            base = better if take_first else base
        reply = base.solution
    return better


class NeighbourhoodError(ComponentError):
    """A fault of a neighbourhood. The component that searched it is not to blame, and so is not named."""


class Step:
    """One configured component in one run."""

    def __init__(self, component: Component, settings: dict[str, Any]) -> None:
        self.component = component
        self.calls = 0
        self.improvements = 0
        self.seconds = 0.0
        #: The first score that it got wrong, as a sentence.
        self.false_claim = ""
        try:
            if component.prepare is not None:
                component.prepare()
            self.function = component.build(
                {key: settings[key] for key in settings if key in component.schema.model_fields}
            )
        except Exception as error:
            raise self.failure(error) from error

    def failure(self, error: Exception) -> ComponentError:
        if isinstance(error, NeighbourhoodError):
            return ComponentError(str(error))
        frames = error.__traceback__
        while frames is not None and frames.tb_next is not None and frames.tb_frame.f_code.co_filename == __file__:
            frames = frames.tb_next
        trace = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
        return ComponentError(f"The {self.component.title} from {self.component.origin} failed.\n{trace}")

    def before_search(self, context: Context[Any]) -> None:
        """Call the component's method of this name, if it has one."""
        try:
            getattr(self.function, "before_search", lambda context: None)(context)
        except InputError:
            raise
        except Exception as error:
            raise self.failure(error) from error

    def close(self) -> None:
        """Call the component's method of this name, if it has one."""
        try:
            getattr(self.function, "close", lambda: None)()
        except Exception as error:
            raise self.failure(error) from error

    def _count(self, started: float) -> None:
        self.calls += 1
        self.seconds += perf_counter() - started

    def __call__(self, *arguments: Any) -> Any:
        started = perf_counter()
        try:
            return self.function(*arguments)
        except Exception as error:
            raise self.failure(error) from error
        finally:
            self._count(started)

    def produce(self, context: Context[Any], *given: Any) -> Scored:
        """Run an initialiser, a perturbation or a repair operator, and score its solution."""
        started = perf_counter()
        try:
            made = self.function(given[0], context) if given else self.function(context)
            if made is None or _is_iterator(made):
                raise TypeError(f"it must return one solution, but gave {made!r}")
            scored = context.adopt(made) if isinstance(made, Scored) else context.score(made)
        except Exception as error:
            raise self.failure(error) from error
        finally:
            self._count(started)
        if context.false_claim:
            self._report_false_claim(context)
        return scored

    def improve(self, current: Scored, context: Context[Any], take_first: bool) -> Scored | None:
        """Run a move, whether it yields or returns. The result is the first or the best improvement, or None."""
        started = perf_counter()
        try:
            made = self.function(current.solution, context)
            run = _resumed if self.component.resumes else _best_of
            better = None if made is None else run(made, current, context, take_first)
        except Exception as error:
            raise self.failure(error) from error
        finally:
            self._count(started)
        self.improvements += better is not None
        if context.false_claim:
            self._report_false_claim(context)
        return better

    def _report_false_claim(self, context: Context[Any]) -> None:
        if not self.false_claim:
            self.false_claim = (
                f"The {self.component.title} from {self.component.origin} {context.false_claim}. The search went on "
                "with checked values. Earlier claims may have hidden good solutions: --verify finds the first."
            )
            logging.getLogger("metaloc").warning(self.false_claim)
        context.false_claim = ""


class Operator(Step):
    """A perturbation, a destroy operator or a repair operator, as a selection sees it."""

    def __init__(self, component: Component, settings: dict[str, Any]) -> None:
        super().__init__(component, settings)
        self.name = component.name
        self.is_destroy, self.is_repair = (component.kind == f"{word}_operator" for word in ("destroy", "repair"))
        #: The configured one at first. A selection may change it, and the result keeps its course.
        self.weight: float = settings.get("weight", 1.0)
        #: How many of its iterations ended in each way.
        self.outcomes = dict.fromkeys(Outcome, 0)
        #: For a destroy operator, the repair operators that may follow it.
        self.partners: list[Operator] = []


class Neighbourhood(Step):
    """A neighbourhood in one run. `function` is its object, and the components that search it keep its counts."""

    def __init__(self, component: Component, settings: dict[str, Any]) -> None:
        super().__init__(component, settings)
        self.name = component.name
        #: Random moves come from the neighbourhoods in proportion to this.
        self.weight: float = settings.get("weight", 1.0)
        #: The moves that were valued, those of them that were made, and those of these that lowered the cost.
        self.tries = self.acceptances = self.gains = 0
