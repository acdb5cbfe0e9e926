#!/bin/sh
# Builds examples in `meson devenv` with the lines that their comments give.
# Usage: tests/tools/test_devenv.sh BUILD_FOLDER
set -eu

build=$(realpath "${1:?Usage: $0 BUILD_FOLDER}")
examples=$(cd "$(dirname "$0")/../../examples" && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

try() {
  cp "$examples/$1" "$work"
  line=$(sed -n '/^ \*   cc /,$p' "$work/$1" | sed 's/^ \*//; /\*\/$/{s///;q}')
  meson devenv -C "$build" sh -ec "cd \"\$0\"; $line; ./a.out" "$work" >"$work/log"
  grep -q "$2" "$work/log"
}

try track_points.c 'moved by 1.50, -0.75'
try follow_targets.c 'frame 29: target 2 tracked'
