#!/usr/bin/env bash
# Usage: scripts/benchmark.sh [NAME...]
# Installs the peers, builds the benchmarks, and prints every figure beside its target. Run it on a quiet machine.
# A missed target is marked in the table. The exit code is 1 only if a benchmark could not run.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
build=${TDTFIT_BUILD:-$root/build}

"$root/scripts/setup.sh" test benchmark
"$root/scripts/build.sh" -DTDTFIT_BENCHMARKS=ON
cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target benchmarks >&2
exec "$root/scripts/python.sh" "$root/tests/benchmarks/run_all.py" --build "$build" "$@"
