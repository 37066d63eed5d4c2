"""Annealing for covers, which needs no flows and so is far quicker than `annealing/`.

In a cover each site is open or closed, and an area gives what its open sites attract, up to all that it has. That is
the maximal covering problem (Church and ReVelle, 1974) with a budget (Khuller, Moss and Naor, 1999). It is exact for
one period and one service without capacities or service costs. Elsewhere it only proposes a plan, which is then
valued exactly.

    model.py           Sees a part of a plan as a cover.
    state.py           The cover's open sites, and its soft budget.
    heat_bath.py       Closes one site and draws another from all of them: Gibbs sampling (Geman and Geman, 1984).
    basin_hopping.py   Moves one site and lets its neighbours settle before it judges (Wales and Doye, 1997).
    components.py      `priced_cover` and `anneal_cover`.

Basin hopping is the better one where sites of equal cost tile a map, and the heat bath is the better one elsewhere.

Terms:
    gain           The value that a closed site would add.
    penalty rate   What one unit of overspending costs. It adapts, so that the search stays near the budget's end.
    energy         What both annealers raise: the value, plus what the money left is worth at the penalty rate.
    sample         One iteration of the heat bath. The parameter `baths` counts these, for each open site.
    hop            One iteration of basin hopping. The parameter `hops` counts these, for each open site.
"""
