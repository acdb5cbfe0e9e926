#!/bin/sh
# Configures FOLDER with the given meson options, if need be, and builds it.
# Usage: tools/build.sh FOLDER [OPTION...]    ($JOBS limits the compilers)
set -eu

folder=$1
shift
if [ ! -f "$folder/build.ninja" ]; then
  meson setup "$folder" "$(dirname "$0")/.." "$@"
elif [ $# -gt 0 ]; then
  meson configure "$folder" "$@"
fi
meson compile -C "$folder" ${JOBS:+-j "$JOBS"}
