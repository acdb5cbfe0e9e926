#!/bin/sh
# Cross-builds libmotion for aarch64 and runs its tests, the NEON kernels among
# them, under qemu-user. FOLDER keeps the sysroot and the build for the next run.
# Usage: tools/test-aarch64.sh FOLDER [MESON_TEST_ARGUMENT...]
set -eu

source=$(cd "$(dirname "$0")/.." && pwd)
folder=$(realpath -m "${1:?Usage: $0 FOLDER [MESON_TEST_ARGUMENT...]}")
sysroot=$folder/sysroot
shift

# An apt with its own lists and cache, which leaves this machine's alone.
arm64_apt() {
  apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 \
    -o Dir::State="$folder/apt" -o Dir::State::status=/dev/null \
    -o Dir::Cache="$folder/apt" -o Dir::Etc::SourceParts=/dev/null \
    -o Dir::Etc::SourceList="$folder/apt/sources.list" "$@"
}

make_sysroot() {
  mirror=$("$source/tools/debian-mirror.sh")
  release=$(sed -n 's/^VERSION_CODENAME=//p' /etc/os-release)
  mkdir -p "$folder/apt/lists/partial" "$folder/apt/archives/partial"
  echo "deb $mirror $release main" >"$folder/apt/sources.list"
  arm64_apt update
  # shellcheck disable=SC2046 # One word for each package.
  arm64_apt install --download-only --no-install-recommends \
    $(sed -n 's/^sysroot //p' "$source/tools/packages.txt")

  mkdir -p "$sysroot/usr/lib"
  ln -sfn usr/lib "$sysroot/lib"
  for package in "$folder"/apt/archives/*.deb; do
    dpkg-deb --fsys-tarfile "$package" |
      tar -x --keep-directory-symlink -C "$sysroot"
  done
  # Absolute links would lead out of the sysroot.
  find "$sysroot/usr/lib" -lname '/*' | while read -r link; do
    ln -sfn "$sysroot$(readlink "$link")" "$link"
  done
}

"$source/tools/install-packages.sh" cross
if [ ! -f "$folder/cross.ini" ]; then
  make_sysroot
  cat >"$folder/cross.ini" <<END
[binaries]
c = ['aarch64-linux-gnu-gcc', '--sysroot=$sysroot']
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
pkgconfig = 'pkg-config'
exe_wrapper = ['qemu-aarch64', '-L', '$sysroot']

[properties]
sys_root = '$sysroot'
pkg_config_libdir = '$sysroot/usr/lib/aarch64-linux-gnu/pkgconfig'

[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'
END
fi

if [ ! -f "$folder/build/build.ninja" ]; then
  meson setup "$folder/build" "$source" --cross-file "$folder/cross.ini" \
    -Dplugins=disabled -Dtests=enabled -Dwerror=true
fi
meson compile -C "$folder/build" ${JOBS:+-j "$JOBS"}
MOTION_TEST_EMULATED=1 CK_TIMEOUT_MULTIPLIER=30 \
  meson test -C "$folder/build" --print-errorlogs --timeout-multiplier 10 "$@"
