"""What was worked out from an extract is kept for the next run."""

import inspect
from collections.abc import Callable
from importlib import metadata
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from metaloc.files import OsmExtract, cached_arrays
from metaloc_mcflp.model import distances

Arrays = dict[str, NDArray[Any]]


def kept(inputs: list[Any], compute: Callable[[], Arrays]) -> Arrays:
    """The code counts as an input too, so that a corrected rule takes effect at once."""
    code = [*sorted(Path(__file__).parent.glob("*.py")), Path(inspect.getfile(OsmExtract)), Path(distances.__file__)]
    return cached_arrays("roads", [metadata.version("metaloc"), *code, *inputs], compute)
