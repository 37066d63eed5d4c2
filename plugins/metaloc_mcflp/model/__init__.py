"""The instance, and the rules that a plan obeys."""
