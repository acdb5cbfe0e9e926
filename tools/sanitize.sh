#!/bin/sh
# Runs the tests under a sanitizer, in a build folder of its own.
# Usage: tools/sanitize.sh [address|thread] [meson test arguments]
set -eu
cd "$(dirname "$0")/.."

kind=${1:-address}
[ $# -eq 0 ] || shift
case $kind in
address)
  sanitizers=address,undefined
  runtime=libasan.so
  flags="-fsanitize=float-cast-overflow -fno-sanitize-recover=all"
  ;;
thread)
  sanitizers=thread
  runtime=libtsan.so
  flags=
  ;;
*)
  echo "Usage: $0 [address|thread] [meson test arguments]" >&2
  exit 2
  ;;
esac

tools/install-packages.sh build test
tools/build.sh "build-$kind" -Db_sanitize="$sanitizers" -Db_lundef=false \
  -Doptimization=1 -Dc_args="$flags -g1" -Dcpp_args=-g1 -Dtests=enabled \
  -Dbenchmarks=disabled

export G_SLICE=always-malloc
export ASAN_OPTIONS=allocator_may_return_null=1
export LSAN_OPTIONS="suppressions=$PWD/tests/support/leaks.supp:print_suppressions=0"
export UBSAN_OPTIONS=print_stacktrace=1
export TSAN_OPTIONS="ignore_noninstrumented_modules=1:allocator_may_return_null=1:die_after_fork=0"

# Plugins are listed beforehand, so that no test has to load them all. Ours load
# only where the sanitizer's run-time library does.
GST_PLUGIN_PATH="$PWD/build-$kind/gst" GST_REGISTRY_FORK=no \
  GST_REGISTRY="$PWD/build-$kind/tests/gst/registry.bin" \
  LD_PRELOAD="$(cc -print-file-name=$runtime)" ASAN_OPTIONS=detect_leaks=0 \
  TSAN_OPTIONS=report_bugs=0 gst-inspect-1.0 motion >/dev/null
export GST_REGISTRY_UPDATE=no

meson test -C "build-$kind" --print-errorlogs --suite lib --suite gst "$@"
