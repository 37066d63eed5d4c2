"""Annealing for covers."""
