"""MCFLP-BC and MIFLP-BC. The modules `edit` and `planning` are public too."""

from typing import TYPE_CHECKING

from metaloc import lazy_names

if TYPE_CHECKING:
    from metaloc_mcflp.evaluation.evaluator import Assignments as Assignments
    from metaloc_mcflp.evaluation.incremental.tracker import Tracker as Tracker
    from metaloc_mcflp.explaining import cost_of_choosing as cost_of_choosing
    from metaloc_mcflp.explaining import plan_reasons as plan_reasons
    from metaloc_mcflp.explaining import service_cuts as service_cuts
    from metaloc_mcflp.generating.generator import generate as generate
    from metaloc_mcflp.io.instance.file import write_instance as write_instance
    from metaloc_mcflp.io.plan.cuts import Cuts as Cuts
    from metaloc_mcflp.io.plan.reason_tables import Reasons as Reasons
    from metaloc_mcflp.io.scenario.inspection import inspect_scenario as inspect_scenario
    from metaloc_mcflp.model.aims import Future as Future
    from metaloc_mcflp.model.aims import Standard as Standard
    from metaloc_mcflp.model.arrays import Plan as Plan
    from metaloc_mcflp.model.instance import Instance as Instance
    from metaloc_mcflp.model.reach import Reach as Reach
    from metaloc_mcflp.problem import MCFLP as MCFLP
    from metaloc_mcflp.search.annealing.draft import Draft as Draft
    from metaloc_mcflp.search.destroy_repair import PartialPlan as PartialPlan
else:
    __all__, __getattr__ = lazy_names(
        __name__,
        {
            "model.aims": ["Future", "Standard"],
            "model.arrays": ["Plan"],
            "evaluation.evaluator": ["Assignments"],
            "generating.generator": ["generate"],
            "model.instance": ["Instance"],
            "io.instance.file": ["write_instance"],
            "io.scenario.inspection": ["inspect_scenario"],
            "model.reach": ["Reach"],
            "search.annealing.draft": ["Draft"],
            "search.destroy_repair": ["PartialPlan"],
            "evaluation.incremental.tracker": ["Tracker"],
            "problem": ["MCFLP"],
            "explaining": ["cost_of_choosing", "plan_reasons", "service_cuts"],
            "io.plan.cuts": ["Cuts"],
            "io.plan.reason_tables": ["Reasons"],
        },
    )
