"""Constraint weighting, which meets standards on a budget that only just suffices.

It extends row weighting for set covering (Gao, Yao, Weise and Li, 2015) to periods, levels, partial attraction, groups
and futures. Each floor has a weight, and the search lowers the weighted sum of what the floors lack. In each step:

1. It draws a floor that is missed, and raises the site nearby that gains most for its money.
2. It lowers the sites that lose least for the money that they save, until the budgets hold.
3. It adds 1 to the weight of each floor that is still missed.

A floor that is hard to meet thus comes to outweigh the others, and the search cannot stay in a local optimum. It needs
no flows, because access depends on the plan alone. For the same reason it knows nothing of the objective.

    state.py        The floors as a sparse matrix, and the working plan.
    penalties.py    What a new row of levels does to the floors and to the spending.
    raising.py      The first part of a step.
    lowering.py     The second part.
    choosing.py     How both compare their options.
    steps.py        The kernels, which repeat steps and begin hops.
    set_cover.py    A quicker form of all that, for plain set covering.
    walks.py        One face for both forms, for Python.
    components.py   `weighted_annealing` finds a first plan. `reweight` and `fix_and_rebuild` go on to better ones.

Terms:
    layer     One service in one period, numbered `period * services + service`.
    lack      The share of a group's people who still need access. It is 0 or less where the floor is met.
    penalty   The sum over the missed floors of weight * (lack + MISS).
    rate      The penalty that a change adds, divided by the money that it costs or saves.
    in hand   The site, and its row, that are being considered. They are in the state's scratch space.
    account   Some periods that share one limit on spending. Each period has its own, except for the least budget.
    spender   A site that costs money in the working plan.
    hop       One random change, and the steps after it that meet all the floors again.
"""
