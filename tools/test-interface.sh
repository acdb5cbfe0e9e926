#!/bin/sh
# Checks a full build against the last release, then that the checks can fail.
# Usage: tools/test-interface.sh BUILD_FOLDER
set -eu

BUILD=$(realpath "${1:?Usage: $0 BUILD_FOLDER}")
export BUILD
cd "$(dirname "$0")/.."

tools/install-packages.sh interface
tools/check_abi.py "$BUILD"
tools/check_elements.py "$BUILD"

version=$(sed -n "s/^  version: '\(.*\)',$/\1/p" meson.build)
if ! head -n 1 debian/changelog | grep -qF "($version)"; then
  echo "debian/changelog does not start with version $version." >&2
  exit 1
fi

tests/tools/test_check_abi.py
tests/tools/test_check_elements.py
