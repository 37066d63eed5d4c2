"""Acceptance rules. They compare costs: lower is better, and any sign will do."""
