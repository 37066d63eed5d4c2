"""The search components for MCFLP-BC. Each method has a folder, whose docstring explains it.

    beam/               Plans some sites again over all periods. It is the main method for towns.
    paths/              Two moves that choose the best sequence of levels by dynamic programming.
    annealing/          Simulated annealing by small changes. It is the main method for cities.
    covering/           Quicker annealing for instances that are little more than a choice of sites.
    weighting/          Constraint weighting, which meets standards where the budgets only just suffice.
    paper/              The initialiser, the moves and the perturbation of the paper's search.
    destroy_repair.py   Operators for adaptive large neighbourhood search.
    forced_sites.py     A first plan that fits the budgets.
    guidance.py         What annealing and covering share: the prices, and the pace of a schedule.

In each folder, `components.py` has what a search's configuration can name, and the other modules have the kernels.
The docstrings of `evaluation` and `bounds` define the terms that all methods share.
"""
