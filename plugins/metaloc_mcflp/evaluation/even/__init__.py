"""The even allocation."""
