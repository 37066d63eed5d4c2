"""Planning some sites again over all periods, by a beam search that prices guide. It is the main method for towns.

With few sites the budgets tie them all together, so a good change moves several at once. The components therefore free
many sites and plan them again, as large neighbourhood search does (Shaw, 1998):

1. `pricing.measure` finds what each free site adds to each service in each period, beside the sites of the plan.
2. `pricing.settle_prices` finds a price for each period's money, at which the free sites would about fill the budgets
   if each chose its own best levels. That is a Lagrangian relaxation of the budgets. It gives each level a value to go.
3. `states.grow` and `states.finish` go through the periods with a filtered beam search (Ow and Morton, 1988). Within a
   period the sites step one after another, and the value to go filters the partial states. The states that remain at
   the end of the period are valued exactly.

`replanning.py` calls these kernels, and `aims.py` adds standards and futures.

Terms:
    free site       A site that is planned again. The others keep the levels of the plan.
    state           The levels of all the free sites in one period, with the best way found to get there.
    partial state   A state in which only some of the sites have taken this period's step.
    width           The most states that are kept.
    value to go     What a site's level is expected to earn from some period on, less its costs at the prices.
    curve           A period's value as a function of the money for serving people. See `evaluation/cached.py`.
"""
