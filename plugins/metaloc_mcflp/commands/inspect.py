"""`metaloc inspect`."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from metaloc import InputError, cli


def inspect(
    scenario: Annotated[Path, typer.Argument(metavar="SCENARIO.yaml", help="The scenario.")],
    as_json: cli.AsJson = False,
) -> None:
    """Show how each table of a scenario was understood, with the total demand and the reach. Nothing is solved.

    Example: metaloc inspect examples/town/scenario.yaml
    """
    from metaloc_mcflp.io.scenario.inspection import inspect_scenario

    def is_not_a_note(record: logging.LogRecord) -> bool:
        return record.funcName != "note"  # the answer lists those under their tables

    log = logging.getLogger("metaloc")
    log.addFilter(is_not_a_note)
    try:
        inspection = inspect_scenario(scenario)
    finally:
        log.removeFilter(is_not_a_note)
    cli.emit(as_json, vars(inspection), inspection.text())
    if inspection.fault:
        raise InputError(inspection.fault)
