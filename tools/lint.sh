#!/bin/sh
# Checks the style of all C, C++, Python and shell. clang-tidy reads the compile
# commands in build/, so run tests/run.sh first.
set -eu
cd "$(dirname "$0")/.."

tools/install-packages.sh lint

files() {
  git ls-files -z -- "$@"
}

files '*.c' '*.h' '*.cpp' '*.hpp' | xargs -0 clang-format --dry-run --Werror
tests/tools/test_check_layers.py
tools/check_layers.py
tools/api_reference.py --check
files '*.sh' .ci/run | xargs -0 shellcheck
files '*.py' | xargs -0 flake8
files '*.py' ':!tests' | xargs -0 mypy --strict
# With its full budget of paths, the analyser alone would take ten minutes.
files '*.c' '*.cpp' | xargs -0 -n 4 -P "$(nproc)" clang-tidy --quiet -p build \
  --extra-arg=-Wno-unknown-warning-option --extra-arg=-fno-caret-diagnostics \
  --extra-arg=-Xclang --extra-arg=-analyzer-config \
  --extra-arg=-Xclang --extra-arg=max-nodes=20000
