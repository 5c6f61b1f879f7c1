#!/usr/bin/env bash
# Usage: scripts/test-under-load.sh [ROUNDS [CTEST_OPTION...]]
# Runs the tests five times, or ROUNDS times, beside three busy loops for each core. It stops at the first failure.
set -euo pipefail

scripts=$(cd "$(dirname "$0")" && pwd)
rounds=${1:-5}
[[ $rounds =~ ^[1-9][0-9]*$ ]] || { echo "usage: $0 [ROUNDS [CTEST_OPTION...]]" >&2; exit 2; }

# The build is not what is on trial.
"$scripts/build.sh" --all -DTDTFIT_TESTS=ON

loops=()
trap 'kill "${loops[@]}"' EXIT
for ((loop = 0; loop < 3 * $(nproc); ++loop)); do
  while kill -0 $$ 2>/dev/null; do :; done &
  loops+=($!)
done

for ((round = 1; round <= rounds; ++round)); do
  echo "== Round $round of $rounds, beside ${#loops[@]} busy loops"
  "$scripts/test.sh" "${@:2}"
done
echo "The tests passed $rounds times running."
