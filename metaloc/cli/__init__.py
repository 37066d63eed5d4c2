"""The options and output that commands share. Public, for plugins that add commands."""

from pathlib import Path
from typing import Annotated, Any

import typer

from metaloc.cli.output import emit
from metaloc.errors import InputError
from metaloc.text_tables import columns

__all__ = [
    "AsJson",
    "Instance",
    "Iterations",
    "Out",
    "Plugins",
    "ProblemName",
    "RetryFailed",
    "Scheduler",
    "Search",
    "Seed",
    "Settings",
    "TimeLimit",
    "Workers",
    "columns",
    "emit",
    "parse_settings",
]

Instance = Annotated[Path, typer.Argument(metavar="INSTANCE", help="The instance or scenario file.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Out = Annotated[Path | None, typer.Option(metavar="DIR", help="Keep the files in this folder.")]
Plugins = Annotated[list[str] | None, typer.Option("--plugin", metavar="FILE.py", help="Load a plugin file or module.")]
ProblemName = Annotated[str | None, typer.Option("--problem", metavar="NAME", help="If the file is not recognised.")]
Search = Annotated[
    str, typer.Option(metavar="NAME|FILE.yaml", help="A named search, such as default or paper, or YAML.")
]
TimeLimit = Annotated[float | None, typer.Option(metavar="S", help="Stop after this many seconds.")]
Iterations = Annotated[int | None, typer.Option(metavar="N", help="Stop after this many iterations.")]
Seed = Annotated[int, typer.Option(metavar="N", help="Seed of the random generator.")]
Workers = Annotated[int, typer.Option(metavar="N", help="Use this many local processes.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
RetryFailed = Annotated[bool, typer.Option("--retry-failed", help="Repeat the runs that failed.")]
Settings = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Override a key, such as acceptance.rho=5. Repeatable."),
]


def parse_settings(settings: list[str] | None) -> dict[str, Any]:
    """The values of `--set`, read as YAML."""
    from metaloc.files.yaml_values import parse_yaml

    overrides = {}
    for setting in settings or []:
        key, equals, value = setting.partition("=")
        if not equals or not key.strip():
            raise InputError(f"--set {setting}: expected KEY=VALUE, such as acceptance.rho=5.")
        overrides[key.strip()] = parse_yaml(value, f"--set {key}")[0]
    return overrides
