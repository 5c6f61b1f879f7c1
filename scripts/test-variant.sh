#!/usr/bin/env bash
# Usage: scripts/test-variant.sh clang|sanitize [CTEST_OPTION...]
# Builds in build-clang with Clang, or in build-sanitize with ASan and UBSan, and runs the tests there.
# Compiler warnings are errors.
set -euo pipefail

root=$(cd "$(dirname "$0")/.." && pwd)
case ${1:-} in
  clang)
    "$root/scripts/setup.sh" clang
    options=(-DCMAKE_C_COMPILER=clang -DCMAKE_CXX_COMPILER=clang++)
    ;;
  sanitize)
    options=(-DTDTFIT_SANITIZE=ON -DCMAKE_CXX_FLAGS=-g1)
    # Open MPI is built without frame pointers, and a suppression can match only a frame that was found.
    export ASAN_OPTIONS=fast_unwind_on_malloc=0:malloc_context_size=12
    export LSAN_OPTIONS="suppressions='$root/tests/support/leaks.supp':print_suppressions=0"
    export UBSAN_OPTIONS=print_stacktrace=1
    ;;
  *)
    echo "usage: $0 clang|sanitize [CTEST_OPTION...]" >&2
    exit 2
    ;;
esac

export TDTFIT_BUILD=$root/build-$1
"$root/scripts/build.sh" -DTDTFIT_WERROR=ON "${options[@]}"
"$root/scripts/test.sh" "${@:2}"
