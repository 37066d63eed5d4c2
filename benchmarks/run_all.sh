#!/usr/bin/env bash
# Prints every table of docs/benchmarks.md, in about four hours on two idle cores. Needs: pip install ".[benchmarks]"
# Usage: benchmarks/run_all.sh [REFERENCE_FOLDER [DATA_FOLDER]]
# Without the first, generated towns stand in. Without the second, the tables on public data are left out.
set -euo pipefail
here=$(dirname "$0") reference=("${@:1:1}") data=("${@:2:1}")

python "$here/quality.py" "$@"
python "$here/hard_suite.py"
python "$here/small_towns.py"
python "$here/middle_sizes.py"
python "$here/aims.py" "${data[@]}"
python "$here/ablation.py" "${data[@]}"
python "$here/paper_search.py"
python "$here/exact.py" "${reference[@]}" --proofs
python "$here/exact.py" "${reference[@]}"
python "$here/scale.py" "${data[@]}"
python "$here/tables.py"
python "$here/roads.py" "${data[@]}"
python "$here/evaluation.py" "${reference[@]}"
python "$here/neighbourhoods.py"
python "$here/overhead.py"
python "$here/against_alns.py"
python "$here/pruning.py"
python "$here/tuning_speed.py"
if command -v Rscript >/dev/null; then
  python "$here/tuners.py" --targets algorithms bowl valley haystack rugged choices cliff
  python "$here/tuners.py" --targets paper tours --runs 300 --repeats 6
fi
python "$here/verdicts.py"
if [ $# -ge 2 ]; then
  python "$here/cities.py" "$2"
  python "$here/overlap.py" "$2"
  python "$here/reasons.py" "$2"
  python "$here/tight_standards.py" "$2"
  python "$here/other_problems.py" "$2"
fi
