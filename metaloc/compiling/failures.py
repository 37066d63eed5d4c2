"""Why some code cannot be compiled, in a few lines instead of numba's pages."""

import linecache
import re
from pathlib import Path
from typing import Any

from metaloc.errors import InputError

#: numba's words for the commonest faults, and ours.
_REWORDINGS = {
    r"Untyped global name '(\w+)'.*": r"compiled code cannot use '\1'",
    r"NameError: name '(\w+)' is not defined": r"'\1' is not defined",
    r"Unknown attribute '(\w+)' of type Module\(<module '([\w.]+)'.*": r"compiled code cannot use \2.\1",
    r"Unknown attribute '(\w+)' of type (\w+).*": r"in compiled code, \2 has no '\1'",
    r"Use of unsupported NumPy function '([\w.]+)'.*": r"compiled code cannot use \1",
    r"Cannot resolve setattr.*": "compiled code cannot set an attribute. Keep what changes in an array",
    r"No implementation of function Function\(<(?:[\w-]+ )+'?(\w+).*": r"compiled code has no '\1' for these types",
    r"Type of variable .* cannot be determined.*": "the type of a value is unclear. Use plain assignments, without :=",
    r"- Resolution failure for .*": "a method is called with arguments that compiled code does not support",
    r"Use of unsupported opcode.*": "compiled code cannot hold this kind of statement",
}
_COLOUR = re.compile(r"\x1b\[[\d;]*m")


class CompileError(InputError):
    """Some code cannot be compiled. `file` is that of the line at fault."""

    #: For a search's message.
    way_out = (
        "Compiled code can use numbers, arrays, tuples, loops, math, most of NumPy, and plain functions of that kind. "
        "To run it as it is, but far more slowly, use --set compiled=false."
    )

    def __init__(self, message: str, file: str = "") -> None:
        super().__init__(message)
        self.file = file

    @property
    def is_in_metaloc(self) -> bool:
        """Whether the line is ours, which then has been handed something that it cannot work with."""
        return Path(self.file).is_relative_to(Path(__file__).parents[1])


class NeedsMemoryError(Exception):
    """The function may allocate, so it must be compiled again with reference counts."""


def _reason(text: str) -> str:
    lines = [line.strip() for line in text.splitlines() if line.strip() and not line.startswith("Failed in")]
    reason = lines[0] if lines else "no reason is given"
    for theirs, ours in _REWORDINGS.items():
        reason = re.sub(theirs, ours, reason)
    types = re.search(r">>> (\w+\(.*\))", text)
    return f"{reason.rstrip('.'):.200}" + (f": {types[1]:.200}" if types and "these types" in reason else "")


def place_of(file: str, line: int) -> str:
    """The file and the line's number, and below them the line itself where its source is at hand."""
    source = linecache.getline(file, line).strip()
    return f"{file}, line {line}" + (f":\n    {source}" if source else ".")


def explained(error: Exception, function: Any) -> CompileError:
    """For an error that arose while this function itself was compiled."""
    code, text = function.__code__, _COLOUR.sub("", str(error))
    place = getattr(error, "loc", None)
    found = re.search(re.escape(Path(code.co_filename).name) + r'(?:", line | \()(\d+)', text)
    line = place.line if place is not None and place.filename == code.co_filename else found and int(found[1])
    where = place_of(code.co_filename, line or code.co_firstlineno)
    return CompileError(f"`{function.__qualname__}` cannot be compiled: {_reason(text)}.\n{where}", code.co_filename)
