"""What a plan's reader needs to know about an instance, and no search uses."""

from dataclasses import dataclass
from typing import Protocol

from metaloc_mcflp.model.units import Units


@dataclass(frozen=True, eq=False)
class Setting:
    """The real world around an instance."""

    units: Units = Units()


class _HasSetting(Protocol):
    @property
    def setting(self) -> Setting | None: ...


def units_of(instance: _HasSetting) -> Units:
    return Units() if instance.setting is None else instance.setting.units
