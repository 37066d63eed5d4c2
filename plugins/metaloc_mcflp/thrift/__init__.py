"""Spending nothing for nothing: among plans that serve equally well, a cheaper one is reported.

A search maximises the objective and is indifferent to money that it does not need. So its plan is changed afterwards,
wherever that saves money and no period of any future loses value. Between plans that cost the same, the one with fewer
steps wins, and then the one with later steps.

    working_plan.py   The plan that is being changed, and the test that a change must pass.
    variants.py       The rows that differ from a site's own in one decision, and the sites that could stand in for it.
    trimming.py       Dropping, shrinking and delaying steps, and exchanging sites.
    fewer_sites.py    Constraint weighting, for a plan that already serves everyone who can be reached.
"""
