"""The planner's file: YAML beside tables."""

from metaloc_mcflp.io.scenario.reading import read_scenario, table_files

__all__ = ["read_scenario", "table_files"]
