"""Moves by dynamic programming."""
