#!/usr/bin/env bash
# Fails if a module includes one that stands after it in CMakeLists.txt, or a header that its layer must not know.
# It also keeps out the includes that newer versions of fmt do not accept.
set -euo pipefail

cd "$(dirname "$0")/.."
read -ra modules < <(sed -n 's/^set(TDTFIT_MODULES \(.*\))$/\1/p' CMakeLists.txt)
status=0

# forbid FOLDER PATTERN RULE
forbid() {
  if grep -rnE "^ *# *include *[\"<]($2)" "$1"; then
    echo "error: $1 $3" >&2
    status=1
  fi
}

folders() { local IFS='|' && echo "($*)/"; }

for index in "${!modules[@]}"; do
  forbid "src/${modules[index]}" "$(folders '\.\.' "${modules[@]:index+1}")" "may include only the layers below it"
done
physics='(model|solver|input)/|tdtfit/(experiment|parameters|solution|study)'
forbid src/model 'mpi|petsc|hdf5|H5' "knows no MPI, PETSc or HDF5"
forbid src/search "$physics" "knows no physics"
forbid src/sampling "$physics" "knows no physics"
forbid src/parallel "$physics|search/" "knows no physics and no search"
# The clients see what any program sees, and beside that only what makes a program of a launch or a batch job.
mapfile -t internal < <(printf '%s\n' "${modules[@]}" | grep -vxE 'text|parallel|cluster|cli|python')
forbid src/cli "$(folders "${internal[@]}")|parallel/(farm|ledger|task_runner|world)" "is a client of the public API"
forbid src/python "$(folders "${internal[@]}" text parallel cluster cli)" "is a client of the public API"
forbid include "$(folders "${modules[@]}" Eigen boost fmt spdlog nlohmann hwy)|mpi|petsc|hdf5|H5|nlopt" \
  "may include only the standard library"
for folder in src include tests examples; do
  forbid "$folder" 'fmt/(core|base)\.h' "must include fmt/format.h: no other header declares fmt::format in fmt 12.2"
done
# Since fmt 11, fmt::join is in a header of its own.
if grep . <(grep -rl fmt::join src tests | xargs -r grep -L "<fmt/ranges.h>"); then
  echo "error: these files use fmt::join, and must include fmt/ranges.h" >&2
  status=1
fi
exit "$status"
