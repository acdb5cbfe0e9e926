#!/bin/sh
# Installs the missing packages of the named groups in packages.txt.
# Usage: tools/install-packages.sh GROUP...
set -eu

list="$(dirname "$0")/packages.txt"
wanted=$(for group; do sed -n "s/^$group //p" "$list"; done)

if ! command -v apt-get >/dev/null; then
  echo "This is not Debian or Ubuntu: assuming that you have the equivalents" \
    "of the '$*' packages in $list." >&2
  exit 0
fi

set --
for package in $wanted; do
  dpkg-query -W -f '${Status}\n' "$package" 2>/dev/null |
    grep -q 'ok installed' || set -- "$@" "$package"
done
[ $# -gt 0 ] || exit 0

as_root() {
  if [ "$(id -u)" = 0 ]; then "$@"; else sudo "$@"; fi
}

echo "Installing: $*"
as_root apt-get update -qq
as_root env DEBIAN_FRONTEND=noninteractive \
  apt-get install -y -qq --no-install-recommends "$@"
