"""The `metaloc` program: gathers the commands, and turns errors into messages and exit statuses."""

import contextlib
import functools
import io
import logging
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer

from metaloc.cli.output import answering
from metaloc.errors import InputError, MetalocError, describe_os_error
from metaloc.interrupts import as_ctrl_c, handle_ending_signals, repeat_lost_interrupts
from metaloc.registry import Registry


class _ToStandardError(logging.Handler):
    """Says each thing once, though an experiment reads an instance several times."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        line = ("Warning: " if record.levelno >= logging.WARNING else "") + record.getMessage()
        if line not in self._said:
            self._said.add(line)
            with contextlib.suppress(OSError):  # the terminal may have closed, and the work must still be saved
                print(line, file=sys.stderr)


_EXPECTED = (MetalocError, MemoryError, KeyboardInterrupt, OSError)


def _report(error: BaseException) -> int:
    """Print the error, and return the exit status."""
    if isinstance(error, MemoryError | KeyboardInterrupt):
        reason = "Out of memory." if isinstance(error, MemoryError) else "Interrupted."
    else:
        reason = describe_os_error(error) if isinstance(error, OSError) else str(error)
    if not isinstance(error, BrokenPipeError):  # the reader, such as `head`, has seen enough
        print(f"Error: {reason}", file=sys.stderr)
    return 2 if isinstance(error, InputError) else 1


def _guarded(command: Callable[..., None]) -> Callable[..., None]:
    @functools.wraps(command)
    def run(**options: Any) -> None:
        try:
            with answering(bool(options.get("as_json"))):
                command(**options)
        except _EXPECTED as error:
            raise typer.Exit(_report(error)) from None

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
    handle_ending_signals(as_ctrl_c)
    sys.unraisablehook = repeat_lost_interrupts
    try:
        build_app()(prog_name="metaloc")
    except _EXPECTED as error:
        sys.exit(_report(error))
    finally:
        try:
            sys.stdout.flush()
        except OSError:  # already reported, and Python would complain again as it ends
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
