"""Simulated annealing by small changes (Kirkpatrick, Gelatt and Vecchi, 1983). It is the main method for cities.

A proposal changes the levels of a few sites. It is valued by the incremental evaluation, which repairs the flows
only nearby, and is accepted by the Metropolis rule: always if it gains energy, and otherwise with the probability
exp(gain / temperature). Two things make that work on thousands of sites.

- **The sieve.** The prices of the Lagrangian bound estimate a proposal's gain without any flows. A proposal whose
  estimated gain is negative is tried only with the probability exp(estimate / sieve scale). So sites with a high
  reduced cost are seldom tried.
- **Soft constraints.** A budget or a floor may be missed on the way, at a price plus a quadratic penalty that grows as
  the temperature falls. That is the augmented Lagrangian method (Hestenes, 1969; Powell, 1969). Only a plan that meets
  all of them is kept as the best.

    components.py       `priced_annealing` and `anneal`, with the cooling schedule.
    proposals.py        The seven built-in neighbourhoods, which make proposals.
    draft.py            What a neighbourhood reads and writes, and the estimate of a proposal's gain.
    epoch.py            Draws and sieves proposals. It is compiled together with the search's neighbourhoods.
    metropolis.py       The kernel that tries them.
    multipliers.py      Updates the prices of the budgets and the floors.
    future_weights.py   Updates what each future counts.

Terms:
    energy           What the annealer raises: the plan's value, less the prices and penalties of the soft constraints.
    try              A proposal that passes the sieve and is valued.
    epoch            One call of compiled code, at one temperature. Prices and weights change between epochs.
    excess           The money that a stage spends beyond its budget. It is negative where money is left.
    penalty weight   The factor of a quadratic penalty: an excess x costs price * x + penalty weight * x**2 / 2.
    district         A part of the map whose sites may change, while the others stay as they are.
"""
