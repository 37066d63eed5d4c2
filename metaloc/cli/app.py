"""The `metaloc` program: gathers the commands, and turns errors into messages and exit statuses."""

import functools
import io
import logging
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from metaloc.cli.output import answering
from metaloc.errors import InputError, MetalocError
from metaloc.registry import Registry


class _ToStandardError(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        print(("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage(), file=sys.stderr)


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**options: Any) -> None:
        try:
            with answering(bool(options.get("as_json"))):
                command(**options)
        except (MetalocError, MemoryError, KeyboardInterrupt) as error:
            reason = {MemoryError: "Out of memory.", KeyboardInterrupt: "Interrupted."}.get(type(error), str(error))
            print(f"Error: {reason}", file=sys.stderr)
            raise typer.Exit(2 if isinstance(error, InputError) else 1) from None

    return run


def _print_version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"metaloc {version('metaloc')}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show it.")
    ] = False,
) -> None:
    """Iterated local search with plugins, exact baselines and significance tests.

    Example: metaloc solve examples/town/scenario.yaml
    """


def build_app() -> typer.Typer:
    log = logging.getLogger("metaloc")
    log.handlers = [_ToStandardError()]
    log.setLevel(logging.INFO)
    app = typer.Typer(add_completion=False, no_args_is_help=True, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.callback()(_root)
    for command in Registry().functions("metaloc_commands"):
        app.command(command.__name__.replace("_", "-"))(_guarded(command))
    return app


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # names and symbols on a terminal that lacks them
    build_app()(prog_name="metaloc")
