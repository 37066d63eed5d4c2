"""The parameters' importance."""

import optuna
import pytest

from metaloc_tuning.study.importance import importance


@pytest.mark.parametrize("seed", range(5))
def test_importance_sees_the_choice_that_decides_the_score(seed):
    def score(trial):
        trial.suggest_float("idle", 0, 1)
        if trial.suggest_categorical("component", ["good", "bad", "worse"]) == "good":
            return trial.suggest_float("of the good one", 0, 1)
        return 20.0

    study = optuna.create_study(sampler=optuna.samplers.TPESampler(seed=seed))
    study.optimize(score, n_trials=25)
    shares = importance(study.trials)
    assert shares["component"] > 0.95 and shares["of the good one"] > shares["idle"]
