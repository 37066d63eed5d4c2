"""Small outside programs, and configs that run them."""

import sys

import yaml

from support import write

#: It starts quickly, since it imports nothing.
PYTHON = [sys.executable, "-S", "-E"]

#: The best setting is method=b, x=0.8 and n=7. Method a is better until x is tuned.
BOWL = """#!/bin/sh
awk -v seed="$2" -v method="$3" -v x="$4" -v n="$5" '{
    srand(seed * 7919 + x * 1e6 + n)
    own = method == "a" ? 6 : 60 * (x - 0.8) ^ 2
    print "cost:", $1 * (100 + own + (n - 7) ^ 2 / 4 + rand()) / 100
}' "$1"
"""
BOWL_SEARCH = {
    "command": "./bowl.sh {instance} {seed} {method} {x} {n}",
    "objective": r"cost: (\S+)",
    "sense": "min",
    "parameters": {"method": "a", "x": 0.1, "n": 2},
}
BOWL_SPACE = {"method": ["a", "b"], "x": {"low": 0, "high": 1, "when": {"method": "b"}}, "n": {"low": 1, "high": 10}}


def script(path, code):
    write(path, code).chmod(0o755)


def instances(folder, count):
    for number in range(1, count + 1):
        write(folder / "data" / f"i{number}.txt", f"{100 * number}\n")


def experiment(folder, code, arguments=(), keys=None, **search):
    """One run of a program in Python, unless `keys` ask for more."""
    instances(folder, 1)
    write(folder / "rival.py", code)
    searches = {"rival": {"command": [*PYTHON, "rival.py", *arguments], "sense": "min"} | search}
    return write(folder / "config.yaml", yaml.safe_dump({"instances": "data/*", "searches": searches} | (keys or {})))


def study(folder, code=BOWL, **keys):
    instances(folder, 18)
    script(folder / "bowl.sh", code)
    config = {"instances": "data/*", "search": BOWL_SEARCH, "space": BOWL_SPACE} | keys
    return write(folder / "study.yaml", yaml.safe_dump(config, sort_keys=False))
