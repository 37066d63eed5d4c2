"""The components of the paper's iterated local search, from its sections 4.2 and 4.3. docs/paper.md cites it.

The search starts with every site at the top level, and lowers sites until the budgets hold (`backward.py`). Its local
search has three moves that draw random neighbours (`moves.py`), and its perturbation exchanges the rows of two sites
(`rows.py`). Overspending is allowed on the way, at a penalty. Where the paper's text can be read in several ways, a
parameter of the component chooses the reading.

Terms:
    row                  One site's levels in all periods.
    neighbour            A plan that one move makes from the current plan.
    service initiation   The move that gives a row to a site that never opens.
    down-sizing          The move that lowers random sites until the budgets hold.
    up-sizing            The move that raises an open site from a random period on.
    outcome              A period's value, or its overspend as a negative number.
"""
