"""Instances as JSON files, and the checks that every instance gets when it is loaded."""
