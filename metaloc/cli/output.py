"""A command's answer, kept apart from whatever plugins print."""

import contextlib
import contextvars
import sys
from collections.abc import Iterator, Mapping
from typing import Any, TextIO

import typer

_answers: contextvars.ContextVar[TextIO] = contextvars.ContextVar("answers")


@contextlib.contextmanager
def answering(as_json: bool) -> Iterator[None]:
    """Around a command. What a plugin prints must not spoil the JSON, so it goes to standard error."""
    token = _answers.set(sys.stdout)
    try:
        with contextlib.redirect_stdout(sys.stderr if as_json else sys.stdout):
            yield
    finally:
        _answers.reset(token)


def emit(as_json: bool, data: Mapping[str, Any], text: str, failed: bool = False) -> None:
    """Print a command's answer in the form asked for, and exit with 1 if the work failed."""
    if as_json:
        from metaloc.files.writing import json_with_any_number

        text = json_with_any_number(data)
    print(text, file=_answers.get(sys.stdout), flush=True)
    if failed:
        raise typer.Exit(1)
