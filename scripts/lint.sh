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

# A file that this build does not compile, such as a benchmark, borrows the command of its nearest neighbour.
# The precompiled headers are left out: clang cannot read GCC's, and they would hide a missing #include.
tidy() {
  mkdir -p "$build/lint"
  sed -E 's/ -include [^ ]*cmake_pch\.hxx//' "$build/compile_commands.json" >"$build/lint/compile_commands.json"
  each '*.cpp' -- -n 1 -P "$(nproc)" clang-tidy --quiet -p "$build/lint" 2>&1 | sed -E '/^[0-9]+ warnings? generated/d'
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
