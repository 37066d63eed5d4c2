"""Random instances, alone and in suites."""
