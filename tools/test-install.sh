#!/bin/sh
# Installs a finished build into a temporary folder, and tries that copy.
# Usage: tools/test-install.sh BUILD_FOLDER
set -eu

build=${1:?Usage: $0 BUILD_FOLDER}
tree=$(mktemp -d)
trap 'rm -rf "$tree"' EXIT

meson install -C "$build" --no-rebuild --quiet --destdir "$tree"
# test-installed.sh passes over an optional part that it does not find.
for part in pose/libgstmotionpose.so python/GstMotion-1.0.typelib; do
  if [ -e "$build/gst/$part" ] && [ -z "$(find "$tree" -name "${part#*/}")" ]; then
    echo "${part#*/} was built, but not installed." >&2
    exit 1
  fi
done
"$(dirname "$0")/test-installed.sh" "$tree"
