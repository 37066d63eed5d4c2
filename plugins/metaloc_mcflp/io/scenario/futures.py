"""A scenario's futures, each of which replaces some of its demand, growth and budget."""

import numpy as np

from metaloc.files import Document
from metaloc_mcflp.io.names import distinct
from metaloc_mcflp.io.scenario.schema import Scenario
from metaloc_mcflp.model.aims import Future
from metaloc_mcflp.model.arrays import Floats

#: Probabilities may add up to 1 within this, as three times 0.33 do.
ROUNDED = 0.0101


def read_budget(amounts: list[float], periods: int, written: Document) -> Floats:
    if isinstance(written.data, list) and len(amounts) != periods:
        raise written.error(
            f"{len(amounts)} budgets for {periods} periods. Give one for each period, "
            "or a single number for all, without thousands separators."
        )
    return np.resize(amounts, periods).astype(float)


def _check(scenario: Scenario, document: Document) -> None:
    written = document.at("futures")
    if scenario.aim == "regret" and not scenario.futures:
        raise document.at("aim").error("regret is measured over `futures`. List some, or leave `aim` out.")
    distinct("future", [each.name for each in scenario.futures], written)
    given = [each.probability for each in scenario.futures if each.probability is not None]
    if given and len(given) < len(scenario.futures):
        raise written.error("some futures have a probability and some do not. Give one to each, or to none.")
    if given and abs(sum(given) - 1) > ROUNDED:
        raise written.error(f"the probabilities add up to {sum(given):.6g}. Make that 1.")


def read_futures(scenario: Scenario, document: Document, demands: list[Floats | None]) -> tuple[Future, ...]:
    """A future's demand is None where it is the scenario's."""
    _check(scenario, document)
    return tuple(
        Future(
            each.name.strip(),
            each.probability or 1 / len(scenario.futures),
            demand,
            None if each.budget is None else read_budget(each.budget, len(scenario.periods), entry.at("budget")),
            each.best,
        )
        for each, entry, demand in zip(scenario.futures, document.at("futures").items(), demands, strict=True)
    )


def mean_demand(futures: tuple[Future, ...]) -> Floats:
    """What stands for the scenario's own demand where only its futures have any."""
    demands = np.array([future.demand for future in futures])
    return np.asarray(np.average(demands, axis=0, weights=[future.probability for future in futures]))
