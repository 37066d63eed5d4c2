import random
import time

import numpy as np
import pytest

import metaloc
import toy
from metaloc.testing import assert_sound, check_plugins
from metaloc_mcflp import edit
from support import write
from walking import forget, forwards

move, perturbation = metaloc.move(problems="mcflp"), metaloc.perturbation(problems="mcflp")


@move
def scribbles(plan, context):
    plan[-1] = 3 - plan[-1]
    yield plan


@move
def drops_a_site(plan, context):
    yield plan[1:]


@perturbation
def invents_a_level(plan, context):
    return plan + 9


@perturbation
def forgets_to_return(plan, context):
    plan.copy()


@move
def boasts(plan, context):
    return context.score(plan.copy(), metaloc.Evaluation(1e12))


@move
def returns_no_better(plan, context):
    return plan.copy()


@perturbation
def uses_random(plan, context):
    return edit.swap(context.problem, plan, 0, random.randrange(1))


@perturbation
def makes_a_generator(plan, context):
    return np.random.default_rng().integers(2, size=plan.shape)


@metaloc.acceptance_rule
def tosses_a_coin(candidate, current, context):
    return np.random.rand() < 0.5


@metaloc.acceptance_rule
def divides_by_the_objective(candidate, current, context):
    return candidate / current < 1.01


@move
def dawdles(plan, context):
    time.sleep(0.55)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("component", "fault"),
    [
        (scribbles, "changes its input"),
        (drops_a_site, "malformed"),
        (invents_a_level, "malformed"),
        (forgets_to_return, "malformed"),
        (boasts, "misreports"),
        (returns_no_better, "misreports"),
        (uses_random, "randomness"),
        (makes_a_generator, "randomness"),
        (tosses_a_coin, "randomness"),
        (divides_by_the_objective, "ZeroDivisionError"),
        (dawdles, "deadline"),
    ],
)
def test_each_kind_of_fault_is_caught(component, fault):
    with pytest.raises(AssertionError, match=f"(?s){component.__name__}.*{fault}"):
        assert_sound(component)


@pytest.mark.slow
def test_the_shipped_components_are_sound():
    result = check_plugins()
    assert result.faults == []
    assert "perturbation 'rebuild' from mcflp" in result.passed


def test_the_command_fails_on_a_fault(cli, tmp_path):
    plugin = write(tmp_path / "p.py", "import metaloc\n@metaloc.move(problems='mclfp')\ndef lost(plan, context): ...")
    assert "Did you mean 'mcflp'" in cli.json("check", "--plugin", plugin, status=1)["faults"][0]


def test_check_tries_a_destroy_operator_with_a_repair_operator():
    @metaloc.destroy_operator(problems="walk")
    def spoil(position, context):
        return {"was": position.pop()}

    outcome = check_plugins([toy, forget, spoil, forwards], names=["forget", "spoil"], problem="walk")
    assert (
        len(outcome.passed) == 1
        and "'spoil' from spoil, with the repair operator 'forwards', changes" in outcome.faults[0]
    )
