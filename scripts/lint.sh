#!/usr/bin/env bash
# Checks all code, with warnings as errors. Build first: clang-tidy reads the build folder's compile commands.
set -euo pipefail

cd "$(dirname "$0")/.."
build=${TDTFIT_BUILD:-build}
scripts/setup.sh lint

# each PATTERN... -- COMMAND...: runs the command on the files of the project that match.
each() {
  local patterns=()
  while [[ $1 != -- ]]; do
    patterns+=("$1")
    shift
  done
  shift
  git ls-files -z --cached --others --exclude-standard -- "${patterns[@]}" | xargs -0 "$@"
}

failed=()
check() {
  echo "== $1"
  "${@:2}" || failed+=("$1")
}

# Files are checked in the batches in which they are compiled. A file that this build does not compile, such as a
# benchmark, borrows the command of its nearest neighbour.
translation_units() {
  local batches
  mapfile -t batches < <(sed -nE 's|^ *"file": "(.*/Unity/.*)",?$|\1|p' "$build/compile_commands.json")
  ((${#batches[@]} == 0)) || printf '%s\n' "${batches[@]}"
  each '*.cpp' -- realpath |
    grep -vxFf <(sed -nE 's/^#include "(.*)"/\1/p' /dev/null "${batches[@]}" | xargs -rd '\n' realpath)
}

tidy() {
  translation_units | xargs -d '\n' -n 1 -P "$(nproc)" clang-tidy --quiet --config-file=.clang-tidy -p "$build" 2>&1 |
    sed -E '/^[0-9]+ warnings? generated/d'
}

check layers scripts/check-layers.sh
check clang-format each '*.cpp' '*.hpp' '*.inc' -- clang-format --dry-run --Werror
check shellcheck each '*.sh' '*.sbatch' .ci/run -- shellcheck
check flake8 each '*.py' -- scripts/python.sh -m flake8
check mypy each '*.py' ':!tests' -- scripts/python.sh -m mypy
check clang-tidy tidy

if ((${#failed[@]} > 0)); then
  echo "error: these checks failed: ${failed[*]}" >&2
  exit 1
fi
