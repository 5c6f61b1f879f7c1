#!/usr/bin/env bash
# Usage: scripts/test.sh [CTEST_OPTION...]
# Installs what is missing, builds, and runs the tests. TDTFIT_BUILD names another build folder.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
build=${TDTFIT_BUILD:-$root/build}

groups=(build test)
((EUID != 0)) || groups+=(cluster)
"$root/scripts/setup.sh" "${groups[@]}"
"$root/scripts/build.sh" --all -DTDTFIT_TESTS=ON

status=0
# Two more than there are cores, since the two SLURM tests mostly wait.
ctest --test-dir "$build" --parallel "$(($(nproc) + 2))" --output-on-failure --no-tests=error "$@" || status=$?

# CTest shows neither why a test was skipped, nor a skip among the passes of one pytest file.
log=$build/Testing/Temporary/LastTest.log
if [[ -f $log ]] && skips=$(grep -a '^SKIPPED \[' "$log"); then
  printf '\nEnd-to-end tests that were skipped:\n%s\n' "$skips"
fi
exit "$status"
