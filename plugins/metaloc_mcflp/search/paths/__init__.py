"""Two moves that find the best sequence of levels for some sites, by dynamic programming over the periods.

A period's value depends only on its own levels and on those of the period before. So if each period has a short list of
options, the best plan is a longest path through a graph with one node for each period and option. Sweeney and Tatham
(1976) planned warehouses in this way.

`trajectory` frees one site, and its options are all the levels. `recombine` frees the sites in which some good plans
differ, and its options are those plans' levels.

Terms:
    free site   A site whose levels may change. The others keep those of the plan.
    option      One choice of levels for all the free sites, in one period.
    path        One option for each period.
    elite       The best plans that `recombine` has seen.
"""
