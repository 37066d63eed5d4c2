"""Which components to try, on what, and the outcome."""

import functools
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from metaloc.contracts.problem import Problem
from metaloc.errors import InputError, did_you_mean
from metaloc.files import Document
from metaloc.neighbourhoods.problems import ArrayProblem
from metaloc.registry import Registry
from metaloc.registry.components import CALL_ARGUMENTS, Component
from metaloc.search.config import resolve_search
from metaloc.search.running import prepared
from metaloc.search.steps import Neighbourhood
from metaloc.solving.inputs import Instance, as_problem
from metaloc.testing.neighbourhoods import neighbourhood_fault
from metaloc.testing.probe import Probe

#: For making the sample solutions of one search, which on a large instance could take long.
SAMPLE_SECONDS = 3.0
PARTNERS = {"destroy_operator": "repair_operator", "repair_operator": "destroy_operator"}


@dataclass
class CheckResult:
    passed: list[str] = field(default_factory=list)
    skipped: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)


def _named_search(name: str, problem: Problem[Any], registry: Registry) -> dict[str, Any]:
    return resolve_search([Document(name, "check")], problem, registry)


def _sample_solutions(problem: Problem[Any], registry: Registry) -> list[Any]:
    """From each of the problem's searches: a first solution, and two perturbations of it."""
    if isinstance(problem, ArrayProblem):  # its searches would run unchecked neighbourhoods as machine code
        return [problem.random_solution(np.random.default_rng(seed)) for seed in range(3)]
    solutions = []
    configs = [_named_search(name, problem, registry) for name in problem.searches()]
    for config in (config for index, config in enumerate(configs) if config not in configs[:index]):
        search, context = prepared(problem, config, registry, np.random.default_rng(0))
        context.deadline = context.started + SAMPLE_SECONDS
        solutions.append(search.initialiser.produce(context).solution)
        for _ in range(2):
            context.current = context.score(solutions[-1])
            solutions.append(search.operators.perturb(problem.copy(solutions[-1]), context).solution)
    return solutions


def _partner(component: Component, problem: Problem[Any], registry: Registry) -> Component | None:
    """One from the same plugin if there is one, since they must agree on the form of a partial solution."""
    if component.kind not in PARTNERS:
        return None
    others = [each for each in registry.components(PARTNERS[component.kind]) if each.suits(problem.name)]
    usable = [each for each in others if not any(parameter.required for parameter in each.parameters)]
    return min(
        usable, key=lambda each: (each.origin != component.origin, each.origin not in registry.requested), default=None
    )


def _default_neighbourhoods(problem: Problem[Any], registry: Registry) -> list[Neighbourhood]:
    listed = _named_search("annealing" if isinstance(problem, ArrayProblem) else "default", problem, registry)[
        "neighbourhoods"
    ]
    entries = listed or [{"name": name} for name in problem.implied_neighbourhoods]
    return [Neighbourhood(registry.component("neighbourhood", each["name"], problem.name), each) for each in entries]


def _first_fault(probes: list[Probe], registry: Registry) -> str | None:
    for probe in probes:
        component, name = probe.component, probe.problem.name
        hint = (
            ""
            if component.problems or component.bases
            else " (it names no problem, so it was tried on all: add problems=...)"
        )
        if component.kind == "neighbourhood":
            if fault := neighbourhood_fault(component, probe.values, probe.problem, registry, probe.inputs):
                return f"On {name}{hint}: {fault}"
        elif fault := probe.fault():
            paired = f", with the {probe.partner.title}," if probe.partner else ""
            return f"On {name}{hint}, the {component.title} from {component.origin}{paired} {fault}"
    return None


def _chosen(registry: Registry, names: Sequence[str]) -> list[Component]:
    components = [each for kind in CALL_ARGUMENTS for each in registry.components(kind)]
    known = [word for each in components for word in (each.name, each.origin)]
    for name in set(names) - set(known):
        raise InputError(
            "\n".join([f"There is no component or plugin '{name}'. {did_you_mean(name, known)}", *registry.faults])
        )
    if names:
        return [each for each in components if {each.name, each.origin}.intersection(names)]
    return [each for each in components if each.origin in registry.requested or not registry.requested]


def check_plugins(
    plugins: Iterable[Any] = (),
    *,
    names: Sequence[str] = (),
    instances: Iterable[Instance | Path] = (),
    problem: str | None = None,
    parameters: Mapping[str, Any] | None = None,
) -> CheckResult:
    """Check the components with these names, else those of `plugins`, else all. They run on each problem's samples.

    A fault is: changing the input, a malformed solution, a misreported score or delta, randomness other than
    `context.rng`, ignoring the deadline, or an exception. `parameters` go to each component that has them.
    """
    registry, result = Registry(plugins), CheckResult()
    components, problems = _chosen(registry, names), registry.problems()
    samples = [as_problem(each, problem, registry) for each in instances]
    for kind in problems.values() if problem is None else [registry.problem(problem)]:
        samples += kind.samples() if any(each.suits(kind.name) for each in components) else []
    inputs = [_sample_solutions(sample, registry) for sample in samples]
    for component in components:
        title = f"{component.title} from {component.origin}"
        values = {key: value for key, value in (parameters or {}).items() if key in component.schema.model_fields}
        probes = [
            Probe(
                component,
                values,
                *each,
                _partner(component, each[0], registry),
                functools.partial(_default_neighbourhoods, each[0], registry),
            )
            for each in zip(samples, inputs, strict=True)
            if component.suits(each[0].name) and component.fits(each[0])
        ]
        if unknown := set(component.problems) - {*problems, *(each.name for each in samples)}:
            result.faults.append(
                f"The {title} names the unknown problem '{min(unknown)}'. {did_you_mean(min(unknown), problems)}"
            )
        elif needed := [each.name for each in component.parameters if each.required and each.name not in values]:
            result.skipped.append(f"{title}: '{needed[0]}' has no default")
        elif component.kind in PARTNERS and any(probe.partner is None for probe in probes):
            result.skipped.append(f"{title}: there is no {PARTNERS[component.kind].replace('_', ' ')} to try it with")
        elif not probes and component.bases and component.origin == "metaloc" and component.name not in names:
            continue  # a ready-made component, for which no problem of its shape is at hand
        elif not probes:
            result.skipped.append(f"{title}: its problem has no samples, so give --instance")
        elif fault := _first_fault(probes, registry):
            result.faults.append(fault)
        else:
            result.passed.append(title)
    result.faults += [] if names or registry.requested else registry.faults
    return result


def assert_sound(plugin: Any, *, instances: Iterable[Instance | Path] = (), **parameters: Any) -> None:
    """Fail a test unless this component, or each one in this module or file, passes every check."""
    __tracebackhide__ = True
    result = check_plugins([plugin], instances=instances, parameters=parameters)
    if result.faults or result.skipped or not result.passed:
        raise AssertionError("\n".join(result.faults + result.skipped) or "There was no component to check.")
