"""The words of an answer's verdict."""

from collections.abc import Iterable, Sequence
from pathlib import Path

from metaloc import some_of, spoken
from metaloc_mcflp.evaluation.futures import NO_REGRET
from metaloc_mcflp.planning.answer import Answer, Case
from metaloc_mcflp.planning.searching import TIE, GivenPlan
from metaloc_mcflp.problem import MCFLP


def regret_text(objective: float) -> str:
    return f"{spoken(round(NO_REGRET - objective, 6))}%"


def against(best: Case, other: Case) -> str:
    """What the plan of `best` gains over that of `other`."""
    if other.value is None or best.objective is None:
        return ""  # the answer reports the failed search
    if not other.can_be_built:
        return f"'{other.name}' does not fit the budgets or the rules."
    own, theirs = best.objective, other.value.objective
    missed = "" if other.value.feasible else ", which misses a standard"
    if abs(own - theirs) <= TIE * theirs:
        # A search that failed to match the plan does not show that nothing beats it.
        is_unsure = best.note and not missed
        return "" if is_unsure else f"'{best.name}' gains nothing over '{other.name}'{missed}."
    if best.problem.instance.aim == "regret":
        regrets = f"{regret_text(own)}, against {regret_text(theirs)}"
        return f"'{best.name}' has a largest regret of {regrets} for '{other.name}'{missed}."
    amount = spoken(abs(own - theirs)) + (f" ({abs(own / theirs - 1):.2%})" if theirs else "")
    change = f"gains {amount} over" if own > theirs else f"gives up {amount} against"
    return f"'{best.name}' {change} '{other.name}'{missed}."


def shared_bests(widest: Case) -> str:
    """Under `aim: regret`, what all rows measure from. `widest` is the row whose bests they are."""
    problem = widest.problem
    if problem.instance.aim != "regret":
        return ""
    bests = zip(problem.instance.futures, problem.bests, strict=True)
    values = some_of([f"{spoken(best)} in '{future.name}'" for future, best in bests])
    source = f"All rows measure it from the bests of '{widest.name}': {values}."
    return " ".join(["The objective is 100 less the largest regret.", source, *problem.ideal_point.notes])


def _cuts(cases: list[Case]) -> list[str]:
    """One plan's main cut in full. The files of each plan have all of its own."""
    cutting = sorted((case for case in cases if case.cuts), key=lambda case: not case.is_searched)
    if not cutting:
        return []
    first, *others = cutting
    sentences = first.cuts[:1]
    if others:
        names = some_of([f"'{case.name}'" for case in others])
        sentences.append(f"There are cuts in {names} too.")
    if others or len(first.cuts) > 1:
        sentences.append("With --out, each plan's cuts.csv lists all of its cuts.")
    return sentences


def conclude(
    question: str, findings: Iterable[str], cases: list[Case], problem: MCFLP, given: Sequence[GivenPlan] = ()
) -> Answer:
    """The verdict is any cuts, the rows' caveats and `findings`. The inputs are the files of `problem` and `given`."""
    caveats = [f"The search for '{case.name}' found no feasible plan." for case in cases if case.fault]
    helped = [case for case in cases if case.note]
    if len(helped) > 1:  # their notes would bury the findings, and stay with their rows
        names = some_of([f"'{case.name}'" for case in helped])
        caveats.append(f"The searches for {names} fell short of known plans, which were used. Give them more time.")
    else:
        caveats += [case.note for case in helped]
    inputs = [*problem.input_files(), *(Path(each) for each in given if isinstance(each, str | Path))]
    return Answer(question, " ".join(filter(None, [*_cuts(cases), *caveats, *findings])), cases, inputs)
