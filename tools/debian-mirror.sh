#!/bin/sh
# Prints the Debian mirror that this machine's apt uses, or $DEBIAN_MIRROR.
set -eu

# shellcheck disable=SC2016 # apt expands the field itself.
configured() {
  apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' |
    head -n 1
}

mirror=${DEBIAN_MIRROR:-$(configured)}
if [ -z "$mirror" ]; then
  echo "apt knows no Debian mirror: run apt-get update, or set DEBIAN_MIRROR." >&2
  exit 1
fi
echo "$mirror"
