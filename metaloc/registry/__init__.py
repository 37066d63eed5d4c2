"""Plugins: the hooks, finding plugins, and what they offer."""

from metaloc.registry.collecting import HOOKS, Registry

__all__ = ["HOOKS", "Registry"]
