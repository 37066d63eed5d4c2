import pytest

import metaloc
import toy
from metaloc_tuning import tune


def test_a_study_shows_itself_and_gives_frames_and_figures(tmp_path):
    pytest.importorskip("pandas")
    instances = {f"<b>{goal}</b>": toy.Walk(goal) for goal in (90, 200, 300, 400, 500)}
    study = tune({"name": "<i>x</i>", "plugins": "toy", "instances": instances, "trials": 4}, tmp_path)
    assert "&lt;i&gt;x" in study._repr_html_() and "<i>" not in study._repr_html_()
    assert study.to_frame()["score"].tolist() == [trial["score"] for trial in study.trials]
    assert study.figures()["Trials"].axes[0].get_xlabel() == "trial"
    with pytest.raises(metaloc.InputError, match="Did you mean 'confirmation'"):
        study.to_frame("confirmations")
