#!/bin/sh
# Tries an installed tree as a user would. It may have been moved from its
# prefix; its pkg-config files are then copied and corrected.
# Usage: tools/test-installed.sh FOLDER
set -eu

source=$(cd "$(dirname "$0")/.." && pwd)
tree=$(realpath "${1:?Usage: $0 FOLDER}")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cd "$work"
unset LD_LIBRARY_PATH GI_TYPELIB_PATH PYTHONPATH

passed=0
failed=0
check() {
  # Not in an `if`, which would switch -e off for the whole function.
  set +e
  (set -e && "$1") >log 2>&1
  status=$?
  set -e
  if [ $status = 0 ]; then
    passed=$((passed + 1))
  else
    failed=$((failed + 1))
    echo "FAIL $1"
    cat log
  fi
}

locate() {
  find "$tree" -name "$1" | head -n 1
}

libdir=$(dirname "$(locate 'libmotion-1.0.so.0')")
prefix=$(dirname "$(find "$tree" -type d -name include | head -n 1)")
pose_plugin=$(locate libgstmotionpose.so)
typelib=$(locate 'GstMotion-1.0.typelib')
for file in "$libdir"/pkgconfig/*.pc; do
  sed "s|^prefix=.*|prefix=$prefix|" "$file" >"$(basename "$file")"
done
export PKG_CONFIG_PATH="$work" GST_REGISTRY="$work/registry.bin"
export GST_PLUGIN_PATH="$libdir/gstreamer-1.0"

libraries_come_from_the_tree() {
  find "$tree" -name '*.so*' -type f -exec ldd {} + | grep '=>' >libraries
  grep -q libgstmotionbase libraries
  ! grep -E 'lib(gst)?motion|not found' libraries | grep -vF "=> $tree/"
}

the_motion_plugin_needs_no_opencv() {
  ldd "$GST_PLUGIN_PATH/libgstmotion.so" >libraries
  ! grep -E 'opencv_|libstdc' libraries
}

every_element_runs() {
  gst-launch-1.0 -q motiontestsrc num-buffers=3 ! \
    video/x-raw,width=320,height=240 ! lkflow ! farnebackflow ! assimflow ! \
    particletrack boxes=60,60,50,50 ! ${pose_plugin:+ekfpose !} kalmansmooth ! \
    motionoverlay ! motionenc ! filesink location=results.json
  for key in dx mean_magnitude confidence ${pose_plugin:+quaternion}; do
    grep -q "\"$key\"" results.json
  done
  gst-launch-1.0 -q motiontestsrc num-buffers=3 ! \
    video/x-raw,width=320,height=240 ! motionimport location=results.json ! \
    motionenc ! fdsink | grep -q '"confidence"'
  gst-launch-1.0 -q motiontestsrc num-buffers=3 ! \
    video/x-raw,width=320,height=240 ! motionstabilize ! cameramotion ! \
    motiondetect ! ${pose_plugin:+lenscalibrate board=chessboard,columns=5,rows=4,square=1 !} \
    motionenc ! fdsink | grep -q '"homography"'
}

exports() {
  nm -D --defined-only "$1" | cut -d ' ' -f 3 | sort
}

# The functions that the headers in a folder mark as public.
declared() {
  cat "$1"/*.h | grep -v '^#' | tr '\n' ' ' | grep -o 'MOTION_API [^(;]*(' |
    sed 's/ *($//; s/.*[ *]//' | sort
}

only_the_public_api_is_exported() {
  declared "$prefix/include/motion-1.0/motion" >wanted
  exports "$libdir/libmotion-1.0.so" | diff wanted -
  declared "$prefix/include/gstreamer-1.0/gst/motion" >wanted
  exports "$libdir/libgstmotion-1.0.so" | diff wanted -
  for plugin in "$GST_PLUGIN_PATH"/*.so; do exports "$plugin"; done >found
  ! grep -v '^gst_plugin_' found
}

# shellcheck disable=SC2086 # The flags are several words.
each_header_compiles_alone() {
  for header in $(cd "$source/include" && find . -name '*.h' | cut -c 3-); do
    case $header in
    gst/*) flags=$(pkg-config --cflags gstreamer-motion-1.0) ;;
    *) flags=$(pkg-config --cflags motion-1.0) ;;
    esac
    flags="$flags -Wall -Wextra -Werror -fsyntax-only"
    echo "#include <$header>" >alone.c
    cc -std=c11 -pedantic $flags alone.c
    c++ -std=c++11 -x c++ $flags alone.c
  done
}

# shellcheck disable=SC2046 # As above.
c_programs_build_and_run() {
  cp "$source/examples/track_points.c" "$source/examples/follow_targets.c" .
  cc track_points.c -o points -Wl,-rpath,"$libdir" \
    $(pkg-config --cflags --libs motion-1.0) -lm
  ./points | grep -q 'moved by 1.50, -0.75'
  cc follow_targets.c -o targets -Wl,-rpath,"$libdir" \
    $(pkg-config --cflags --libs gstreamer-motion-1.0 gstreamer-app-1.0)
  ./targets | grep -q 'frame 29: target 2 tracked'
  ! ldd points | grep libgst
}

python_reads_the_metas() {
  cp "$source"/tests/gst/python/test_*.py .
  override=$(locate GstMotion.py)
  LD_LIBRARY_PATH=$libdir GI_TYPELIB_PATH=$(dirname "$typelib") \
    PYTHONPATH=${override%/gi/overrides/*} /usr/bin/python3 -B -m unittest \
    test_metas test_analyze.Import
}

check libraries_come_from_the_tree
check the_motion_plugin_needs_no_opencv
check every_element_runs
check only_the_public_api_is_exported
check each_header_compiles_alone
check c_programs_build_and_run
[ -z "$typelib" ] || check python_reads_the_metas

echo "install: $passed passed, $failed failed"
[ $failed = 0 ]
