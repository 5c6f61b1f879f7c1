#!/usr/bin/env bash
# Usage: scripts/fuzz.sh [SECONDS [READER...]]
# Runs libFuzzer under ASan and UBSan on each reader (table, workbook, xls, curve, study, list) for SECONDS
# (default 100).
# The corpus, the logs and any input that fails are kept in build-fuzz.
set -euo pipefail

cd "$(dirname "$0")/.."
seconds=${1:-100}
readers=("${@:2}")
((${#readers[@]} > 0)) || readers=(table workbook xls curve study list)
scripts/setup.sh clang

mkdir -p build-fuzz
if [[ ! -x build-fuzz/fuzzer || -n $(find src/text src/input src/model include tests/fuzz -newer build-fuzz/fuzzer) ]]; then
  # One translation unit compiles several times sooner than thirty.
  printf '#include "%s"\n' src/text/*.cpp src/input/*.cpp src/input/*/*.cpp >build-fuzz/readers.cpp
  read -ra libraries < <(pkg-config --cflags --libs fmt libzip pugixml tomlplusplus zlib)
  clang++ -std=c++20 -O1 -gline-tables-only -D_GLIBCXX_ASSERTIONS -I. -Iinclude -Isrc -Itests \
    -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=undefined -o build-fuzz/fuzzer \
    build-fuzz/readers.cpp src/model/*.cpp src/model/*/*.cpp tests/fuzz/readers_fuzzer.cpp "${libraries[@]}"
fi
scripts/python.sh tests/fuzz/write_seeds.py build-fuzz/corpus

cd build-fuzz
failed=0
for reader in "${readers[@]}"; do
  TDTFIT_FUZZ=$reader ./fuzzer -max_total_time="$seconds" -timeout=20 -max_len=10000 -artifact_prefix="$reader-" \
    "corpus/$reader" 2>"$reader.log" || failed=1
  echo "$reader: $(tail -n 1 "$reader.log")"
done
exit "$failed"
