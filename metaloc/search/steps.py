"""Components at work: timed, counted, and named when they fail."""

import logging
import traceback
from collections.abc import Callable, Iterator
from time import perf_counter
from typing import Any

from metaloc.contracts.result import ComponentError
from metaloc.registry.components import Component
from metaloc.search.context import Change, Context, Outcome, Scored, is_better


def _scored(neighbour: Any, base: Scored, to_beat: Scored, context: Context[Any]) -> Scored | None:
    """None for a change that is not worth building."""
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
        frames = error.__traceback__
        while frames is not None and frames.tb_next is not None and frames.tb_frame.f_code.co_filename == __file__:
            frames = frames.tb_next
        trace = "".join(traceback.format_exception(type(error), error, frames)).rstrip()
        return ComponentError(f"The {self.component.title} from {self.component.origin} failed.\n{trace}")

    def timed(self, work: Callable[..., Any], *arguments: Any) -> Any:
        started = perf_counter()
        try:
            return work(*arguments)
        except Exception as error:
            raise self.failure(error) from error
        finally:
            self.calls += 1
            self.seconds += perf_counter() - started

    def __call__(self, *arguments: Any) -> Any:
        return self.timed(self.function, *arguments)

    def produce(self, context: Context[Any], *arguments: Any) -> Scored:
        """Run an initialiser or a perturbation, and score its solution."""
        scored: Scored = self.timed(self._produce, context, arguments)
        if context.false_claim:
            self._own_up(context)
        return scored

    def _own_up(self, context: Context[Any]) -> None:
        if not self.false_claim:
            self.false_claim = (
                f"The {self.component.title} from {self.component.origin} {context.false_claim}. The search went on "
                "with checked values. Earlier claims may have hidden good solutions: --verify finds the first."
            )
            logging.getLogger("metaloc").warning(self.false_claim)
        context.false_claim = ""

    def _produce(self, context: Context[Any], arguments: tuple[Any, ...]) -> Scored:
        made = self.function(*arguments, context)
        if made is None or isinstance(made, Iterator):
            raise TypeError(f"it must return one solution, but gave {made!r}")
        return context.adopt(made) if isinstance(made, Scored) else context.score(made)

    def improve(self, current: Scored, context: Context[Any], take_first: bool) -> Scored | None:
        """Run a move of either tier: the first or best neighbour that is better, or None."""
        better: Scored | None = self.timed(self._improve, current, context, take_first)
        self.improvements += better is not None
        if context.false_claim:
            self._own_up(context)
        return better

    def _improve(self, current: Scored, context: Context[Any], take_first: bool) -> Scored | None:
        made = self.function(current.solution, context)
        if made is None:
            return None
        better = None
        for neighbour in made if isinstance(made, Iterator) else (made,):
            scored = _scored(neighbour, current, better or current, context)
            if scored is not None and is_better(scored.cost, (better or current).cost):
                better = context.keep(scored)  # the move may go on editing the object it yielded
                if take_first:
                    break
            if context.expired():
                break
        return better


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
