#!/usr/bin/env bash
# Usage: scripts/build.sh [--all] [CMAKE_OPTION...]
# Installs what is missing, and builds build/tdtfit, the library and the Python module. --all adds the tests.
# TDTFIT_BUILD names another build folder, and CMAKE_BUILD_PARALLEL_LEVEL limits the number of compilers.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
build=${TDTFIT_BUILD:-$root/build}
targets=(tdtfit_product)
if [[ ${1:-} == --all ]]; then
  targets=(all)
  shift
fi

"$root/scripts/setup.sh" build python
if [[ ! -f $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
  export CMAKE_GENERATOR=${CMAKE_GENERATOR:-Ninja}
fi
if ! cmake -S "$root" -B "$build" "$@" >&2; then
  echo "error: the build could not be set up. docs/install.md lists what it needs." >&2
  exit 1
fi
cmake --build "$build" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "${targets[@]}" >&2
