"""A plan's steps in words."""

from typing import Any

from metaloc_mcflp.io.plan.plan_tables import Rows
from metaloc_mcflp.report.stored_plan import StoredPlan
from metaloc_mcflp.report.words import counted, joined

ACTIONS = ("open", "upgrade", "close")
LONGEST_NAME = 60


def short_name(step: dict[str, Any]) -> str:
    name: str = step["name"]
    return name if len(name) <= LONGEST_NAME else f"{name[: LONGEST_NAME - 1]}…"


def _level(plan: StoredPlan, step: dict[str, Any]) -> str:
    """What follows the site's name, such as ` for day care`."""
    if len(plan.services) == 1 or step["action"] == "close":
        return ""
    return f" {'for' if step['action'] == 'open' else 'to'} {step['level']}"


def step_text(plan: StoredPlan, step: dict[str, Any]) -> str:
    """A candidate is often a building that is open already, such as a library. So a site opens `at` it."""
    verb = "Open at" if step["action"] == "open" else step["action"].capitalize()
    return f"{verb} {step['name']}{_level(plan, step)}"


def counted_orders(steps: Rows) -> list[str]:
    """Such as `open 3 sites` and `make 12 upgrades`. One site may have several upgrades, also after its opening."""
    sites = {action: len({step["site"] for step in steps if step["action"] == action}) for action in ACTIONS}
    texts = {action: f"{action} {counted(count, 'site')}" for action, count in sites.items() if count}
    if "upgrade" in texts:
        texts["upgrade"] = f"make {counted(sum(step['action'] == 'upgrade' for step in steps), 'upgrade')}"
    return list(texts.values())


def named_orders(plan: StoredPlan, steps: Rows) -> list[str]:
    """Such as `open sites at Hall and Library for day care`, one for each action and level."""
    names: dict[tuple[str, str], list[str]] = {}
    for step in sorted(steps, key=lambda step: ACTIONS.index(step["action"])):
        names.setdefault((step["action"], _level(plan, step)), []).append(short_name(step) + plan.locality(step))
    orders = []
    for (action, level), own in names.items():
        verb = action if action != "open" else "open sites at" if len(own) > 1 else "open a site at"
        orders.append(f"{verb} {joined(own)}{level}")
    return orders
