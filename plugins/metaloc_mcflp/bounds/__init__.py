"""An upper bound on every plan's value, by Lagrangian relaxation (Geoffrion, 1974; Fisher, 1981).

Two kinds of constraint tie the sites together: an area's demand can be served only once, and each stage has one budget.
The relaxation drops both, and charges a price for each person and for each unit of money instead. Each site can then
plan alone, and for any prices of 0 or more

    bound = sum of the sites' profits + sum of price * demand + sum of price * budget.

    relaxation.py      The kernel, in which each site finds its most profitable levels at the given prices.
    lagrangian.py      The search for prices that make the bound low: the volume algorithm (Barahona and Anbil, 2000).
    access_prices.py   The standards, which are relaxed in the same way.

Terms:
    price          A Lagrange multiplier.
    pass           One solution of the relaxation, at one set of prices.
    profit         What a site earns at the prices: the value of its people, less their prices and its priced costs.
    reduced cost   The profit that a closed site gives up if it is made to open. No plan that opens the site is worth
                   more than the bound less this. The searches for cities use it to leave sites out.
    excess         What the sites together ask for, beyond a demand or a budget. It is a subgradient of the bound.
"""
