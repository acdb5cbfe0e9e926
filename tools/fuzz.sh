#!/bin/sh
# Fuzzes the readers with libFuzzer, under AddressSanitizer and UBSan.
# Usage: tools/fuzz.sh [SECONDS [TARGET...]]
set -eu
cd "$(dirname "$0")/.."

seconds=${1:-600}
[ $# -eq 0 ] || shift
[ $# -gt 0 ] || set -- calibration recording lists

tools/install-packages.sh build test clang
[ -f build-fuzz/build.ninja ] ||
  CC=clang CXX=clang++ meson setup build-fuzz -Db_lundef=false \
    -Db_sanitize=address,undefined -Dpose=disabled -Dbenchmarks=disabled \
    -Dc_args="-fsanitize=fuzzer-no-link -fno-sanitize-recover=all"

for target; do
  meson compile -C build-fuzz "fuzz-$target"
  mkdir -p "build-fuzz/corpus/$target"
  G_SLICE=always-malloc G_DEBUG=fatal-criticals "build-fuzz/tests/fuzz/fuzz-$target" \
    -max_total_time="$seconds" -timeout=10 -artifact_prefix=build-fuzz/ \
    "build-fuzz/corpus/$target" "tests/fuzz/seeds/$target"
done
