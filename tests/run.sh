#!/bin/sh
# Installs what is missing, builds, and runs the tests.
# Arguments go to `meson test`: for instance --suite lib.
# With CI set, a part that is not built or a test that is skipped is a failure.
set -eu
cd "$(dirname "$0")/.."

tools/install-packages.sh build test
tools/build.sh build -Dtests=enabled -Dbenchmarks=auto ${CI:+-Dwerror=true -Ddebug=false \
  -Dpose=enabled -Dintrospection=enabled -Dexamples=enabled}
meson test -C build --print-errorlogs "$@"

# The kernels' test has nothing to compare on a CPU without AVX2 or NEON.
if [ -n "${CI:-}" ] && grep '"result": "SKIP"' build/meson-logs/testlog.json |
  cut -d '"' -f 4 | grep -v ' / kernels$'; then
  echo "These tests were skipped." >&2
  exit 1
fi
