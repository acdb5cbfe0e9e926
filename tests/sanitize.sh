#!/bin/sh
# Runs the tests under a sanitizer, in a build folder of its own.
# Usage: tests/sanitize.sh [address|thread] [meson test arguments]
set -eu
cd "$(dirname "$0")/.."

kind=${1:-address}
[ $# -eq 0 ] || shift
case $kind in
address)
  sanitizers=address,undefined
  flags="-fsanitize=float-cast-overflow -fno-sanitize-recover=all"
  ;;
thread)
  sanitizers=thread
  flags=
  ;;
*)
  echo "Usage: $0 [address|thread] [meson test arguments]" >&2
  exit 2
  ;;
esac

tools/install-packages.sh build test
tools/build.sh "build-$kind" -Db_sanitize="$sanitizers" -Db_lundef=false \
  -Dc_args="$flags -g1" -Dcpp_args=-g1 -Dtests=enabled -Dbenchmarks=disabled

export G_SLICE=always-malloc
export ASAN_OPTIONS=allocator_may_return_null=1
export LSAN_OPTIONS="suppressions=$PWD/tests/sanitizers/leaks.txt:print_suppressions=0"
export UBSAN_OPTIONS=print_stacktrace=1
export TSAN_OPTIONS="suppressions=$PWD/tests/sanitizers/races.txt:allocator_may_return_null=1:die_after_fork=0"
# The plugin scanner is not built with the sanitizer, so it cannot load ours.
export GST_REGISTRY_FORK=no
meson test -C "build-$kind" --print-errorlogs --suite lib --suite gst "$@"
