"""A planner's questions. Further keyword arguments go to `metaloc.solve`, once for each search.

Where one plan is also valid for a wider question, such as a larger budget, it competes with the search's plan.
So more money, more foresight or more freedom never shows as a loss.
"""

from metaloc_mcflp.planning.answer import Answer
from metaloc_mcflp.planning.price_of_fairness import fairness
from metaloc_mcflp.planning.questions import consistency, look_ahead, replan, versus, what_if
from metaloc_mcflp.planning.uncertainty import futures

__all__ = ["Answer", "consistency", "fairness", "futures", "look_ahead", "replan", "versus", "what_if"]
