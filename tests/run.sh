#!/bin/sh
# Installs what is missing, builds, and runs the tests.
# Arguments go to `meson test`: for instance --suite lib.
set -eu
cd "$(dirname "$0")/.."

tools/install-packages.sh build test
tools/build.sh build -Dtests=enabled -Dbenchmarks=auto ${CI:+-Dwerror=true}
meson test -C build --print-errorlogs "$@"
