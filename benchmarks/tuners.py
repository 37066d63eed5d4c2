"""metaloc, irace and plain TPE with equal budgets, on noisy targets with known optima and on two real searches.

It needs R with irace, such as Debian's r-cran-irace. Results are kept in a file, so that the script can be stopped.
"""

import json
import statistics
import tempfile
from pathlib import Path

from scipy import stats

import tuning_rivals
from common import parser, print_table
from metaloc_tuning import tune
from tuning_searches import SEARCHES
from tuning_targets import TARGETS


def ours(target, runs, seed):
    """All that a user gets, with the confirmation and the ablation paid for from the same budget."""
    instances, held_out = target.instances(tuning_rivals.INSTANCES), tuning_rivals.HELD_OUT
    config = {"instances": instances[:-held_out], "held_out": instances[-held_out:], "sampler_seed": seed}
    with tempfile.TemporaryDirectory() as folder:
        study = tune(config | target.study(), folder, runs=runs)
        assert len(list(Path(folder, "runs").iterdir())) <= runs
    return target.setting_of(study.best)


TUNERS = {"metaloc": ours, "irace": tuning_rivals.irace, "tpe": tuning_rivals.tpe}


def regrets(name, runs, repeats, file):
    """By tuner, one for each repeat."""
    rows = list(map(json.loads, file.read_text().splitlines())) if file.exists() else []
    known = {
        (row["repeat"], row["tuner"]): row["value"] for row in rows if (row["target"], row["runs"]) == (name, runs)
    }
    for repeat in range(repeats):
        for tuner, function in TUNERS.items():
            if (repeat, tuner) not in known:
                target = (TARGETS | SEARCHES)[name](repeat)
                value = known[repeat, tuner] = float(target.regret(target.default | function(target, runs, repeat)))
                with file.open("a") as stream:
                    row = {"target": name, "runs": runs, "repeat": repeat, "tuner": tuner, "value": value}
                    print(json.dumps(row), file=stream)
    return {tuner: [known[repeat, tuner] for repeat in range(repeats)] for tuner in TUNERS}


def compared(name, runs, repeats, file):
    found = regrets(name, runs, repeats, file)
    targets = [(TARGETS | SEARCHES)[name](repeat) for repeat in range(repeats)]
    default = statistics.fmean(each.regret(each.default) for each in targets)
    # No one knows a real search's best setting, so the best of all that were found stands in.
    best = min(default, *map(min, found.values())) if name in SEARCHES else 0.0
    row = {"target": name, "best gap": best, "default": default - best}
    row |= {tuner: statistics.fmean(values) - best for tuner, values in found.items()}
    wins = sum(a < b for a, b in zip(found["metaloc"], found["irace"], strict=True))
    p = stats.wilcoxon(found["metaloc"], found["irace"]).pvalue
    return row | {"metaloc / irace": row["metaloc"] / row["irace"], "wins": f"{wins} of {repeats}", "p": p}


if __name__ == "__main__":
    options = parser(__doc__)
    options.add_argument("--targets", nargs="+", choices=[*TARGETS, *SEARCHES], default=[*TARGETS, *SEARCHES])
    options.add_argument("--runs", type=int, default=600)
    options.add_argument("--repeats", type=int, default=10)
    options.add_argument("--results", type=Path, default=Path("out", "tuners.jsonl"))
    arguments = options.parse_args()
    arguments.results.parent.mkdir(parents=True, exist_ok=True)
    table = [compared(name, arguments.runs, arguments.repeats, arguments.results) for name in arguments.targets]
    means = {key: statistics.fmean(row[key] for row in table) for key in ("default", *TUNERS)}
    table.append({"target": "mean"} | means | {"metaloc / irace": means["metaloc"] / means["irace"]})
    print_table(f"Mean regret in percent, with {arguments.runs:,} runs", table)
