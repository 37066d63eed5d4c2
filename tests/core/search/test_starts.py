import json

import metaloc
from metaloc.experiments import run_experiment
from support import TOWN, write


def test_a_search_starts_from_a_result_a_solution_or_a_schedule(cli, tmp_path):
    schedule, out = TOWN.parent / "hand-made-plan.csv", tmp_path / "out"
    as_is = ("--iterations", 0, "--set", "moves=[]")
    first = cli.json("solve", TOWN, "--start", schedule, *as_is, "--out", out)
    assert first["objective"] == metaloc.evaluate(TOWN, schedule).objective
    bare, stored = write(tmp_path / "bare.json", json.dumps(first["solution"])), (out / "result.json").read_bytes()
    run = write(tmp_path / "run.yaml", f"instance: {TOWN}\nstart: bare.json\nmoves: []\nstop: {{iterations: 0}}\n")
    for again in (["solve", TOWN, "--start", out / "result.json", *as_is, "--out", out], ["run", run]):
        assert cli.json(*again)["solution"] == first["solution"]
    assert (out / "result.kept.json").read_bytes() == stored
    assert "bare.json" in cli.refusal("solve", TOWN, "--start", write(bare, "[[1]]"))


def test_an_experiment_gives_each_instance_its_own_start(tmp_path):
    for name, position in (("a", 3), ("b", 8)):
        write(tmp_path / f"{name}.walk", "20")
        write(tmp_path / "starts" / f"{name}.json", f'{{"solution": [{position}]}}')
    config = write(
        tmp_path / "e.yaml", "plugins: toy\ninstances: '*.walk'\nstart: starts/{instance}.json\nstop: {iterations: 0}"
    )
    assert [row["objective"] for row in run_experiment(config, tmp_path / "out").rows] == [17, 12]
