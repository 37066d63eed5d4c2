"""The standard that a question's options name."""

from metaloc import InputError, did_you_mean
from metaloc.files import Document, fold
from metaloc_mcflp.io.names import Names
from metaloc_mcflp.io.standards_text import groups_text
from metaloc_mcflp.model.aims import EACH_AREA, Standard
from metaloc_mcflp.model.instance import Instance


def _column(instance: Instance, by: str) -> str:
    columns = [*(instance.area_columns or {}), EACH_AREA]
    if found := next((column for column in columns if fold(column) == fold(by)), None):
        return found
    raise InputError(f"--by: the areas have no groups by '{by}'. {did_you_mean(by, columns)} `groups` may name others.")


def chosen_standard(
    instance: Instance, by: str | None, service: str | None, first: str | None
) -> tuple[Standard, list[Standard]]:
    """The standard to vary, and those that stay. It is the scenario's first unless `by` or `service` names another."""
    labels = instance.labels
    if by is None and service is None:
        if not instance.standards:
            raise InputError("The scenario has no standard to vary. Give --by, --service or both, or add `standards`.")
        varied = instance.standards[0]
    else:
        services = Names("service", labels.services)
        index = None if service is None else services.index(service, Document(service, "--service"))
        asked = Standard(0.0, index, None if by is None else _column(instance, by), instance.periods - 1)
        varied = next((each for each in instance.standards if (each.service, each.by) == (index, asked.by)), asked)
    others = [each for each in instance.standards if each is not varied]
    if first is not None:
        varied = varied._replace(first=Names("period", labels.periods).index(first, Document(first, "--from")))
    return varied, others


def standard_text(instance: Instance, standard: Standard) -> str:
    labels = instance.labels
    what = "every service" if standard.service is None else labels.services[standard.service]
    return f"{what}, for {groups_text(standard.by)}, from {labels.periods[standard.first]}"
