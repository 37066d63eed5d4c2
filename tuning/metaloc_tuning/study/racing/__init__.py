"""A study with a budget: an exploration of many settings, and then a race among the best.

A **block** is an instance with a seed. Runs are compared only within a block. A **step** is a few runs that are planned
together, from the results of earlier ones.
"""
