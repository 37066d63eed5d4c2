"""The hooks through which MCFLP-BC registers. Imports wait until a hook is called."""

from typing import Any

from metaloc import hookimpl


@hookimpl
def metaloc_problems() -> list[Any]:
    from metaloc_mcflp.problem import MCFLP

    return [MCFLP]


@hookimpl
def metaloc_initialisers() -> list[Any]:
    from metaloc_mcflp.search import annealing, covering, paper, rebuild, staging

    return [annealing.PricedAnnealing, covering.priced_cover, rebuild.priced_beam, staging.status_quo, paper.backward]


@hookimpl
def metaloc_moves() -> list[Any]:
    from metaloc_mcflp.search import paper, paths

    return [paths.trajectory, paths.Recombine, paper.service_initiation, paper.down_sizing, paper.up_sizing]


@hookimpl
def metaloc_perturbations() -> list[Any]:
    from metaloc_mcflp.search import annealing, covering, paper, rebuild

    return [annealing.Anneal, covering.AnnealCover, rebuild.Rebuild, rebuild.Replace, paper.cross_exchange]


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
        planning.replan,
        planning.look_ahead,
        planning.what_if,
        planning.fairness,
        planning.futures,
        planning.consistency,
    ]
