"""What a plan is worth.

A plan fixes which sites offer which services. Its value is that of the best allocation: the people that the sites serve
with the money that is left after building. Money goes to the cheapest offers first, and each offer takes as many people
as a maximum flow allows. This greedy order is exact, because the possible loads form a polymatroid (Edmonds, 1970).

There are four ways to value a plan. `estimator.choose_method` says which one a search uses.

    full          `full.py`        From nothing. The same plan always gets the same bits, so results report this value.
    cached        `cached.py`      Remembers the loads that it has seen. It is the quickest way for a town.
    incremental   `incremental/`   Follows one plan, and repairs the flows near each change. It is made for cities.
    nearest       `full.py`        The paper's heuristic, in which people go to the nearest site. It may be too low.

`even/` chooses among the allocations of equal value the one that reports show.

Terms:
    area      In the kernels, one of the instance's bands (`model/bands.py`). Under `overlap: add` that is an area.
    offer     One service at one site in one period.
    edge      A pair of a site and an area that it attracts. It carries at most its share of the area's demand.
    load      The people that an offer serves.
    tier      The offers of one service in one period that have the same cost for each person.
    rank      The place of a tier in the order in which money is spent: by cost for each unit of value.
    step      A site's change of level from one period to the next. Staying at a level is a step too.
    stage     One period of one future, numbered `future * periods + period`. Without futures, it is a period.

`Evaluator` is the Python face for one forecast, and `Valuation` adds the futures and the standards.
"""
