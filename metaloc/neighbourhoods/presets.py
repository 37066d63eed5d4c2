"""The named searches of an `ArrayProblem`: configurations of the one loop."""

from typing import Any

#: Without a limit, a search gets a second for this many positions, within these bounds.
POSITIONS_A_SECOND, LEAST_SECONDS, MOST_SECONDS = 50, 1.0, 60.0
#: An iteration is long enough for the check of its result to cost little, also on a large instance.
LEAST_TRIES, TRIES_A_POSITION = 100_000, 50
#: With constraints, iterations are this many times shorter, since the penalty adapts between them.
CONSTRAINED_SHORTENING = 10


def searches(
    size: int, neighbourhoods: list[Any], kicks: list[Any], penalty: float | None, default: str | dict[str, Any]
) -> dict[str, dict[str, Any]]:
    """`penalty` is the first one, or None for a problem without constraints."""
    tries = max(LEAST_TRIES, TRIES_A_POSITION * size)
    shared: dict[str, Any] = {
        "initialiser": "random_solution",
        "neighbourhoods": neighbourhoods,
        "acceptance": "always",  # each method judges its own moves, and hands back where it has come to
        "stop": {"time": min(MOST_SECONDS, max(LEAST_SECONDS, size / POSITIONS_A_SECOND))},
    }
    if penalty is not None:
        tries //= CONSTRAINED_SHORTENING
        shared |= {"penalty": penalty, "observers": [{"name": "adaptive_penalty", "period": 1, "factor": 1.2}]}
    named = {
        "ils": shared | {"kicks": kicks, "perturbations": [{"name": "iterated_descent", "tries": tries}]},
        "annealing": shared | {"perturbations": [{"name": "simulated_annealing", "tries": tries}]},
        "tabu": shared | {"perturbations": [{"name": "tabu_search", "tries": tries}]},
    }
    return {
        "default": {"extends": default} if isinstance(default, str) else {"extends": "annealing"} | default,
        **named,
    }
