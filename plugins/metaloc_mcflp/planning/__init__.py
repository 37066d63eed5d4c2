"""A planner's questions. Further keyword arguments go to `metaloc.solve`, once for each search.

Every plan that is known is tried on every row that a search fills, and stands in where it is better. So more money,
more foresight or more freedom never shows as a loss. With `aim: regret`, all rows measure from the same bests.
"""

from metaloc_mcflp.planning.answer import Answer
from metaloc_mcflp.planning.least_money import least_budget
from metaloc_mcflp.planning.other_plans import alternatives
from metaloc_mcflp.planning.price_of_fairness import fairness
from metaloc_mcflp.planning.questions import consistency, look_ahead, replan, versus, what_if
from metaloc_mcflp.planning.uncertainty import futures

__all__ = [
    "Answer",
    "alternatives",
    "consistency",
    "fairness",
    "futures",
    "least_budget",
    "look_ahead",
    "replan",
    "versus",
    "what_if",
]
