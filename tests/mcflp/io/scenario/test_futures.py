import metaloc
from mcflp.cases.scenarios import council_scenario
from support import write


def test_a_future_replaces_what_it_names_and_inherits_the_rest(tmp_path):
    write(tmp_path / "base.csv", "area,demand\na,10\nb,0\nc,0\nd,0\n")
    write(tmp_path / "years.csv", "id,2030,2031\na,0,0\nb,1,7\nc,0,0\nd,0,0\n")
    futures = [
        {"name": "same", "budget": [2, 3]},
        {"name": "fast", "growth": 1},
        {"name": "other", "demand": "base.csv"},
        {"name": "yearly", "demand": "years.csv"},
    ]
    problem = metaloc.load(council_scenario(tmp_path, growth=0.5, futures=futures))
    assert [each.demand.sum(axis=(1, 2)).tolist() for each in problem.instance.each_future] == [
        [175, 262.5],
        [175, 350],
        [10, 15],
        [1, 7],
    ]
    assert [each.budget.tolist() for each in problem.instance.each_future] == [[2, 3], [1, 1], [1, 1], [1, 1]]
    assert problem.instance.probabilities.tolist() == [0.25] * 4 and tmp_path / "years.csv" in problem.input_files()
