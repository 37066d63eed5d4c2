#!/usr/bin/env bash
# Prints every table of docs/benchmarks.md, in about two hours on two idle cores. Needs: pip install ".[benchmarks]"
# Usage: benchmarks/run_all.sh REFERENCE_FOLDER DATA_FOLDER
set -euo pipefail
here=$(dirname "$0") reference=${1:?the folder of reference instances} data=${2:?the folder of public data}

python "$here/quality.py" "$reference" "$data"
python "$here/cities.py" "$data"
python "$here/ablation.py" "$data"
python "$here/paper_search.py" "$reference"
python "$here/exact.py" "$reference" --proofs
python "$here/exact.py" "$reference"
python "$here/scale.py" "$data"
python "$here/tables.py"
python "$here/evaluation.py" "$reference"
python "$here/other_problems.py" "$data"
python "$here/overhead.py"
python "$here/against_alns.py"
python "$here/pruning.py"
