"""The commands for plugin authors."""

import inspect
import textwrap
from pathlib import Path
from typing import Annotated, Any

import typer

from metaloc import cli
from metaloc.registry import Registry


def _describe_parameter(parameter: dict[str, Any]) -> str:
    text = f"{parameter['name']}: {parameter['type']}"
    text += "" if parameter["required"] else f" = {parameter['default']}"
    return text + (" (tuned over {low:g} to {high:g})".format(**parameter["range"]) if parameter["range"] else "")


def plugins(plugins: cli.Plugins = None, as_json: cli.AsJson = False) -> None:
    """List the problems and components, with their parameters.

    Example: metaloc plugins --plugin examples/delay_move.py
    """
    from metaloc.registry.components import CALL_ARGUMENTS

    registry = Registry(plugins or [])
    problems = {name: (inspect.getdoc(kind) or "").split("\n")[0] for name, kind in registry.problems().items()}
    components = [each.to_dict() for kind in CALL_ARGUMENTS for each in registry.components(kind)]
    formulations = [{"problem": each.problem_name, "name": each.name} for each in registry.formulations()]
    lines = ["PROBLEMS", *(f"  {name}: {summary}" for name, summary in problems.items())]
    lines += ["", "EXACT FORMULATIONS", *(f"  {each['name']}  (for {each['problem']})" for each in formulations)]
    for kind in CALL_ARGUMENTS:
        lines += ["", f"{kind.replace('_', ' ').upper()}S"]
        for each in (each for each in components if each["kind"] == kind):
            lines.append(f"  {each['name']}  (from {each['origin']}, for {each['audience']})")
            lines += textwrap.wrap(each["summary"], 100, initial_indent=" " * 6, subsequent_indent=" " * 6)
            lines += [f"      - {_describe_parameter(parameter)}" for parameter in each["parameters"]]
    data = {"problems": problems, "formulations": formulations, "components": components, "faults": registry.faults}
    cli.emit(as_json, data, "\n".join(lines + (["", "FAULTS", *registry.faults] if registry.faults else [])))


def check(
    names: Annotated[
        list[str] | None, typer.Argument(metavar="[NAME]...", help="Components or plugins to check.")
    ] = None,
    plugins: cli.Plugins = None,
    instances: Annotated[
        list[Path] | None, typer.Option("--instance", metavar="FILE", help="Try them on this too.")
    ] = None,
    problem: cli.ProblemName = None,
    as_json: cli.AsJson = False,
) -> None:
    """Try components on sample instances and report their faults: those named, those of --plugin, or all.

    Example: metaloc check --plugin examples/delay_move.py
    """
    from metaloc.testing import check_plugins

    outcome = check_plugins(plugins or [], names=names or [], instances=instances or [], problem=problem)
    lines = [f"ok       {title}" for title in outcome.passed] + [f"skipped  {reason}" for reason in outcome.skipped]
    lines += [f"FAULT    {fault}" for fault in outcome.faults]
    lines.append(f"{len(outcome.passed)} sound, {len(outcome.faults)} faults")
    cli.emit(as_json, vars(outcome) | {"ok": not outcome.faults}, "\n".join(lines), failed=bool(outcome.faults))


def new_plugin(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The new package, and its folder.")],
    as_json: cli.AsJson = False,
) -> None:
    """Write an installable plugin with a move, a neighbourhood, tests and an experiment.

    Example: metaloc new-plugin my-moves
    """
    from metaloc.scaffold import write_plugin

    folder = write_plugin(name, Registry())
    steps = [f"cd {folder}", "pip install -e '.[test]'", "pytest", "metaloc run experiment.yaml --workers 2"]
    text = "\n  ".join([f"Wrote {folder}. Next:", *steps])
    cli.emit(as_json, {"folder": str(folder)}, text)
