"""The core's own components and commands, registered like any plugin's."""

from metaloc.registry.hookspecs import Callables, hookimpl


@hookimpl
def metaloc_neighbourhoods() -> Callables:
    from metaloc.neighbourhoods.ready_made import Exchange, Flip, Insert, Reassign, Reverse, Swap, SwapBlocks

    return [Swap, Insert, Reverse, SwapBlocks, Flip, Exchange, Reassign]


@hookimpl
def metaloc_initialisers() -> Callables:
    from metaloc.neighbourhoods.ready_made import random_solution

    return [random_solution]


@hookimpl
def metaloc_moves() -> Callables:
    from metaloc.neighbourhoods.descent import Descent

    return [Descent]


@hookimpl
def metaloc_perturbations() -> Callables:
    from metaloc.neighbourhoods.annealing import SimulatedAnnealing
    from metaloc.neighbourhoods.iterated import IteratedDescent, Kick
    from metaloc.neighbourhoods.tabu import TabuSearch

    return [Kick, IteratedDescent, SimulatedAnnealing, TabuSearch]


@hookimpl
def metaloc_acceptance_rules() -> Callables:
    from metaloc.search.accept.annealing import Annealing
    from metaloc.search.accept.late import LateAcceptance
    from metaloc.search.accept.plain import always, better, not_worse
    from metaloc.search.accept.record import RecordToRecord
    from metaloc.search.accept.rho import Rho

    return [always, better, not_worse, Rho, Annealing, RecordToRecord, LateAcceptance]


@hookimpl
def metaloc_selections() -> Callables:
    from metaloc.search.select.bandit import Bandit
    from metaloc.search.select.plain import random
    from metaloc.search.select.roulette import Roulette
    from metaloc.search.select.time_shares import TimeShares

    return [random, Roulette, Bandit, TimeShares]


@hookimpl
def metaloc_stopping_rules() -> Callables:
    from metaloc.search.stop import CpuTime, Evaluations, Iterations, Stagnation, Target, Time

    return [Time, Iterations, Stagnation, Target, Evaluations, CpuTime]


@hookimpl
def metaloc_observers() -> Callables:
    from metaloc.search.observers import AdaptivePenalty, ProgressBar

    return [ProgressBar, AdaptivePenalty]


@hookimpl
def metaloc_commands() -> Callables:
    from metaloc.cli.authoring import check, new_plugin, plugins
    from metaloc.cli.running import report, run
    from metaloc.cli.solving import evaluate, exact, solve

    return [solve, evaluate, exact, run, report, plugins, check, new_plugin]


@hookimpl
def metaloc_reports() -> Callables:
    from metaloc.report.run_page import run_page

    return [run_page]
