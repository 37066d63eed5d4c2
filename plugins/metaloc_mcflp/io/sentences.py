"""Lists and shares as they stand in a sentence."""

from collections.abc import Sequence

MOST_LISTED = 8


def listed(items: Sequence[str], joint: str = "and") -> str:
    """Such as `a, b and c`. A long list ends with the number of the others."""
    if len(items) > MOST_LISTED:
        items = [*items[: MOST_LISTED - 1], f"{len(items) - MOST_LISTED + 1:,} others"]
    return f"{', '.join(items[:-1])} {joint} {items[-1]}" if len(items) > 1 else "".join(items)


def percent(share: float, digits: int = 4) -> str:
    """With this many significant digits."""
    return "under 0.01%" if 0 < share < 1e-4 else f"{float(f'{100 * share:.{digits}g}'):,.10g}%"
