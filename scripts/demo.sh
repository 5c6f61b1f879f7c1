#!/usr/bin/env bash
# Installs what is missing, builds, and fits the synthetic example into runs/demo. Its arguments go to `tdtfit fit`.
set -euo pipefail

cd "$(dirname "$0")/.."
scripts/build.sh
"${TDTFIT_BUILD:-build}/tdtfit" fit experiments/demo.toml -o runs/demo --overwrite "$@"
