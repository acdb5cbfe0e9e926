#!/bin/sh
# Installs a finished build into a temporary folder, and tries that copy.
# Usage: tools/test-install.sh BUILD_FOLDER
set -eu

build=${1:?Usage: $0 BUILD_FOLDER}
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

meson install -C "$build" --no-rebuild --quiet --destdir "$tree"
"$(dirname "$0")/test-installed.sh" "$tree"
