#!/bin/sh
# Builds and tests on Debian 13, which has a newer GStreamer and OpenCV, in a
# debootstrap folder that is kept for the next run. Needs root and 4 GB.
# Usage: tools/test-debian-13.sh FOLDER [COMMAND...]
# A command replaces the tests. It runs in /src, a read-only view of the source.
set -eu

source=$(cd "$(dirname "$0")/.." && pwd)
root=$(realpath -m "${1:?Usage: $0 FOLDER [COMMAND...]}")
shift
if [ $# -eq 0 ]; then
  set -- sh -ec '
    tools/install-packages.sh build test
    tools/build.sh /build -Dtests=enabled -Dpose=enabled -Danalytics=enabled \
      -Dintrospection=enabled -Dwerror=true
    meson test -C /build --print-errorlogs
    tools/test-install.sh /build'
fi

if [ ! -d "$root/src" ]; then
  "$source/tools/install-packages.sh" bootstrap
  mirror=$("$source/tools/debian-mirror.sh")
  debootstrap --variant=minbase trixie "$root" "$mirror"
  echo force-unsafe-io >"$root/etc/dpkg/dpkg.cfg.d/throwaway"
  printf '#!/bin/sh\nexit 101\n' >"$root/usr/sbin/policy-rc.d" # No services.
  chmod +x "$root/usr/sbin/policy-rc.d"
  mkdir "$root/src"
fi

# The mounts are private to the command, so the folder is always safe to delete.
# shellcheck disable=SC2016 # The inner shell expands them.
exec unshare --mount sh -ec '
  source=$1 root=$2
  shift 2
  mount --bind -o ro "$source" "$root/src"
  mount -t proc proc "$root/proc"
  mount --rbind /dev "$root/dev"
  exec chroot "$root" env -C /src -u TMPDIR HOME=/root LC_ALL=C.UTF-8 "$@"
' sh "$source" "$root" "$@"
