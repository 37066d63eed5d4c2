"""What a plan's reader needs to know about an instance, and no search uses."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Setting:
    """The real world around an instance."""
