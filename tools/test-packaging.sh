#!/bin/sh
# The slower ways to install, each from a `meson dist` tarball of HEAD.
# Usage: tools/test-packaging.sh [minimal] [subproject] [debian]    (default: all)
set -eu

source=$(cd "$(dirname "$0")/.." && pwd)
"$source/tools/install-packages.sh" build test packaging
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"

unpack() {
  mkdir -p "$1"
  tar -xf dist/meson-dist/gst-motion-*.tar.xz --strip-components=1 -C "$1"
}

# A machine with no OpenCV, test packages or introspection, and its own prefix.
minimal() {
  mkdir few-packages
  for folder in $(pkg-config --variable=pc_path pkg-config | tr : ' '); do
    [ ! -d "$folder" ] ||
      find "$folder/" -name '*.pc' -exec ln -sf -t few-packages {} +
  done
  (cd few-packages && rm -f opencv* check.pc json-glib* gstreamer-check* \
    gobject-introspection*)
  printf '%s\n' '[binaries]' "cmake = 'false'" "cpp = 'false'" >few-tools.ini

  unpack minimal
  PKG_CONFIG_LIBDIR=$work/few-packages meson setup minimal/build minimal \
    --native-file few-tools.ini --prefix "$work/a prefix" --libdir lib \
    -Dbuildtype=debug -Dtests=disabled -Dwerror=true
  meson compile -C minimal/build ${JOBS:+-j "$JOBS"}
  meson install -C minimal/build --no-rebuild --quiet
  rm -r minimal
  mv "a prefix" moved
  [ ! -e moved/lib/gstreamer-1.0/libgstmotionpose.so ]
  "$source/tools/test-installed.sh" moved
}

subproject() {
  unpack parent/subprojects/gst-motion
  cp "$source/examples/track_points.c" "$source/examples/follow_targets.c" parent
  cat >parent/meson.build <<'END'
project('parent', 'c')
subproject('gst-motion', default_options: ['pose=disabled', 'benchmarks=disabled'])
metas = dependency('gstreamer-motion-1.0')
test('library', executable('points', 'track_points.c',
  dependencies: dependency('motion-1.0')))
test('plugin', executable('targets', 'follow_targets.c',
    dependencies: [metas, dependency('gstreamer-app-1.0')]),
  env: {'GST_PLUGIN_PATH': metas.get_variable('pluginsdir')}, timeout: 300)
END
  meson setup parent/build parent
  meson compile -C parent/build ${JOBS:+-j "$JOBS"}
  GST_REGISTRY=$work/registry.bin meson test -C parent/build --print-errorlogs
}

debian() {
  unpack debian/gst-motion
  (cd debian/gst-motion && dpkg-buildpackage --no-sign ${JOBS:+-j"$JOBS"})
  for package in debian/*.deb; do
    dpkg-deb --field "$package" Package Depends
    dpkg-deb -x "$package" unpacked
  done
  apt-get install --simulate -qq ./debian/*.deb
  "$source/tools/test-installed.sh" unpacked
}

meson setup dist "$source" -Dauto_features=disabled >/dev/null
meson dist -C dist --no-tests --allow-dirty
[ $# -gt 0 ] || set -- minimal subproject debian
for way; do
  case $way in
  minimal) minimal ;;
  subproject) subproject ;;
  debian) debian ;;
  *) echo "No such check: $way" >&2 && exit 2 ;;
  esac
done
echo "packaging: $# passed, 0 failed"
