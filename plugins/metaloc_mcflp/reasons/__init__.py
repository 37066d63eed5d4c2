"""The reasons for a plan: what each step is worth, what could take its place, and what a candidate would cost.

Every figure compares the plan with a neighbouring plan, in which a few sites have other levels.

    changes.py    Which neighbouring plans are compared. docs/reasons.md gives the same rules in words.
    choosing.py   The best of them for each step and for each candidate, by branch and bound.
    dropping.py   The steps that make room for a candidate, where one is not enough.
    outcomes.py   Runs all of that, and gives what each change would lose in people, in money and in the objective.
    counting.py   The people whom a neighbouring plan serves.
    full.py       Values every neighbouring plan from nothing. That is the quickest way for a town.
    local.py      Values them near the change, and bounds most of them without that. It is made for cities.
    kernels.py    The compiled parts of `local.py`.
    trials.py     Makes a change with those kernels, and takes it back.

Terms, beside those of `evaluation/`:
    step        Here only a real change of level: an opening, an upgrade or a closing.
    row         One site's levels in all periods.
    option      A new row for a site at which the plan does nothing. It may take the place of a step.
    candidate   A site that the plan never opens.
"""
