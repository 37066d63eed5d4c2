"""Matching a table's rows to the scenario's areas or sites. Boundaries, demand, futures and trips all do it here.

A `Key` is one column of the table, read as the places that it names. `choice` takes the key, or the pair of keys, that
fits best. `leftovers` then finds what has no partner on either side, and why.
"""
