"""The incremental evaluation: it follows one plan, and a change costs only what its neighbourhood costs.

It keeps the flows of every stage and service as they would be without a budget. Money goes to the tiers in order of
rank, and a cheap tier's load does not depend on the dearer ones. So the budget only cuts off the end of that order,
and the value can be read from running totals.

    flows.py       The flows, repaired along augmenting paths near each change, with an undo log.
    load_tree.py   The running totals of the loads' costs and values, in a Fenwick tree (Fenwick, 1994).
    access.py      Each group's access, for the standards.
    state.py       All three together, for kernels.
    tracker.py     `Tracker`, the public face for components in Python.

Terms, beside those of the package above:
    layer     One service in one stage, numbered `stage * services + service`. Each layer has a flow of its own.
    radius    The most sites that one search for augmenting paths visits. A short radius can only undervalue a plan.
    floor     The least access that a standard allows one group for one service in one stage.
    lack      The people with access that a floor still needs. It is negative where the floor is met.
"""
