"""The hooks through which MCFLP-BC registers. Imports wait until a hook is called."""

from typing import Any

from metaloc import hookimpl


@hookimpl
def metaloc_problems() -> list[Any]:
    from metaloc_mcflp.problem import MCFLP

    return [MCFLP]


@hookimpl
def metaloc_neighbourhoods() -> list[Any]:
    from metaloc_mcflp.search.annealing import proposals

    alone = [proposals.Opening, proposals.Closing, proposals.Resizing, proposals.Retiming]
    return [*alone, proposals.Relocating, proposals.Exchanging, proposals.Pairing]


@hookimpl
def metaloc_initialisers() -> list[Any]:
    from metaloc_mcflp.search.annealing.components import PricedAnnealing
    from metaloc_mcflp.search.beam.components import priced_beam
    from metaloc_mcflp.search.covering.components import priced_cover
    from metaloc_mcflp.search.forced_sites import status_quo
    from metaloc_mcflp.search.paper.components import backward
    from metaloc_mcflp.search.weighting.components import WeightedAnnealing

    return [PricedAnnealing, priced_cover, priced_beam, status_quo, backward, WeightedAnnealing]


@hookimpl
def metaloc_moves() -> list[Any]:
    from metaloc_mcflp.search.paper.components import down_sizing, service_initiation, up_sizing
    from metaloc_mcflp.search.paths.components import Recombine, trajectory

    return [trajectory, Recombine, service_initiation, down_sizing, up_sizing]


@hookimpl
def metaloc_perturbations() -> list[Any]:
    from metaloc_mcflp.search.annealing.components import Anneal
    from metaloc_mcflp.search.beam.components import Rebuild, Replace
    from metaloc_mcflp.search.covering.components import AnnealCover
    from metaloc_mcflp.search.paper.components import cross_exchange
    from metaloc_mcflp.search.weighting.components import FixAndRebuild, Reweight

    return [Anneal, AnnealCover, Rebuild, Replace, cross_exchange, Reweight, FixAndRebuild]


@hookimpl
def metaloc_destroy_operators() -> list[Any]:
    from metaloc_mcflp.search.destroy_repair import free_nearby, free_period, free_random

    return [free_random, free_nearby, free_period]


@hookimpl
def metaloc_repair_operators() -> list[Any]:
    from metaloc_mcflp.search.destroy_repair import beam_repair, greedy_repair

    return [greedy_repair, beam_repair]


@hookimpl
def metaloc_formulations() -> list[Any]:
    from metaloc_mcflp.exact.paper import Paper
    from metaloc_mcflp.exact.tight import Tight

    return [Tight, Paper]


def _thrifty_plan(problem: Any, plan: Any, may_gain: bool) -> Any:
    from metaloc_mcflp.thrift.trimming import thrifty_plan  # every solve calls the hook, whatever its problem

    return thrifty_plan(problem, plan, may_gain)


@hookimpl
def metaloc_tie_breakers() -> list[Any]:
    return [("mcflp", _thrifty_plan)]


@hookimpl
def metaloc_reports() -> list[Any]:
    from metaloc_mcflp.planning.answer_page import answer_page

    return [answer_page]


@hookimpl
def metaloc_commands() -> list[Any]:
    from metaloc_mcflp.commands import planning
    from metaloc_mcflp.commands.generate import generate
    from metaloc_mcflp.commands.inspect import inspect
    from metaloc_mcflp.commands.new_scenario import new_scenario

    return [
        new_scenario,
        generate,
        inspect,
        planning.versus,
        planning.alternatives,
        planning.replan,
        planning.look_ahead,
        planning.what_if,
        planning.fairness,
        planning.least_budget,
        planning.futures,
        planning.consistency,
    ]
