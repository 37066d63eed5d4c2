"""The allocation that a report shows: of those that reach the objective and spend least, the most even one.

Many allocations have the same value. The most even one gives the worst served area as high a share of its demand as
possible, then the next worst, and so on. In the literature it is the lexicographically optimal base of a polymatroid
(Fujishige, 1980). The shares are unique, but which site serves whom is not.

`allocation.py` builds a residual network from any exact allocation, and `levelling.py` moves people in it.

Terms:
    share     The people served in an area, divided by its demand.
    arc       A directed link of the residual network. Its residual is how much more it can carry.
    block     A set of nodes among which people may still be moved.
"""
