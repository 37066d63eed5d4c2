"""The errors that users meet, and the helpers that word them."""

import difflib
from collections.abc import Iterable, Sequence

MOST_FINDINGS_SHOWN = 20
MOST_SHOWN = 5


class MetalocError(Exception):
    """Work that could not be done. The command line prints it and exits with 1."""


class InputError(MetalocError):
    """Bad input. The message names the file, the place and the fix. The command line exits with 2."""


def describe_os_error(error: OSError) -> str:
    place = f"{error.filename}: " if error.filename else ""
    return f"{place}{error.strerror or error}. Check the path, its permissions and the free space."


def did_you_mean(word: object, choices: Iterable[str]) -> str:
    """A sentence that names the closest choice, or lists the choices where none is close."""
    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(str(word).casefold(), by_folded, n=1)
    if close:
        return f"Did you mean '{by_folded[close[0]]}'?"
    names = list(by_folded.values())
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else ''}." if names else "There are none."


def some_of(items: Sequence[object]) -> str:
    """The first five items and the number of the others, as text for a message."""
    more = f" and {len(items) - MOST_SHOWN:,} more" if len(items) > MOST_SHOWN else ""
    return ", ".join(f"{item!s:.60}" for item in items[:MOST_SHOWN]) + more


class Findings:
    """Collects faults in the input, so that one run reports several."""

    def __init__(self) -> None:
        self.messages: list[str] = []

    def add(self, place: str, message: str) -> None:
        """Note a fault at a place, such as a file and a row. Once there are too many, this raises them."""
        self.messages.append(f"{place}: {message}")
        if len(self.messages) > MOST_FINDINGS_SHOWN:
            self.messages[-1] = "There are more faults. Fix these and run again."
            self.raise_any()

    def raise_any(self) -> None:
        """Raise one InputError that lists all the faults, if there are any."""
        if self.messages:
            raise InputError("\n".join(self.messages))
