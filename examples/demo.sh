#!/bin/sh
# Builds gst-motion and runs every algorithm, with no need for a display.
#
#   examples/demo.sh                  on a generated scene
#   examples/demo.sh VIDEO            on a file
#   examples/demo.sh /dev/video0      on ten seconds from a camera
#
# It leaves annotated videos and the results in $OUT (default: demo-output).
# $BOX ("x,y,width,height") is what particletrack follows, and $FRAMES is the
# length of the scene or of the recording.
set -eu

root=$(cd "$(dirname "$0")/.." && pwd)
build=${BUILD:-$root/build}
out=${OUT:-demo-output}
video=${1:-}
shake=0

fail() {
  echo "demo.sh: $*" >&2
  exit 1
}

case $video in
-h | --help)
  sed -n '2,10s/^# \{0,1\}//p' "$0"
  exit 0
  ;;
esac
[ $# -le 1 ] || fail "give one video; quote a name that has spaces"
[ -z "$video" ] || [ -r "$video" ] || fail "cannot read $video"
[ ! -d "$video" ] || fail "$video is a folder, not a video"

if [ -z "${BUILD:-}" ]; then
  "$root/tools/install-packages.sh" build
  "$root/tools/build.sh" "$build"
fi
export GST_PLUGIN_PATH="$build/gst"
mkdir -p "$out"

# Every job sees the same frames, so a camera is recorded first.
if [ -c "$video" ]; then
  echo "Recording from $video"
  gst-launch-1.0 -q v4l2src device="$video" num-buffers="${FRAMES:-300}" ! \
    decodebin ! videoconvert ! jpegenc quality=95 ! matroskamux ! \
    filesink location="$out/camera.mkv"
  video=$out/camera.mkv
fi

# Runs the given elements on the video, turned as a player would show it. Each
# videoconvert does nothing unless the next element needs another format.
launch() {
  if [ -n "$video" ]; then
    gst-launch-1.0 -q filesrc location="$video" ! decodebin ! videoconvert ! \
      videoflip video-direction=auto ! videoconvert ! "$@"
  else
    gst-launch-1.0 -q motiontestsrc noise=2 shake="$shake" \
      num-buffers="${FRAMES:-120}" ! "$@"
  fi
}

# Usage: job NAME TITLE ELEMENTS...
job() {
  name=$1
  echo
  echo "== $2"
  shift 2
  launch progressreport name="$name" update-freq=1 ! "$@" ! tee name=t \
    t. ! queue ! motionenc ! filesink location="$out/$name.jsonl" \
    t. ! queue ! motionoverlay ! videoconvert ! \
    vp8enc deadline=1 cpu-used=8 end-usage=cq cq-level=12 target-bitrate=20000000 ! \
    webmmux ! filesink location="$out/$name.webm"
  echo "$(wc -l <"$out/$name.jsonl") frames: $out/$name.webm, $out/$name.jsonl"
}

# Prints a field of the first frame's line, given the text before its number.
first() {
  sed -n "1s/.*$1 \([0-9.]*\).*/\1/p" "$out/tracks.jsonl"
}

job tracks "lkflow: points" lkflow
[ -s "$out/tracks.jsonl" ] || fail "$video has no video frames"
job flow "farnebackflow: dense flow" farnebackflow
job smooth "kalmansmooth: the same flow, steadied" farnebackflow ! kalmansmooth lag=3
job assim "assimflow: dense flow over a window of frames" assimflow
job detect "motiondetect: what moves, as tracks" motiondetect ! kalmansmooth

if [ -z "$video" ]; then
  box=${BOX:-169,228,108,72}
else
  width=$(first '"width":')
  height=$(first '"height":')
  box=${BOX:-$((width * 2 / 5)),$((height / 3)),$((width / 5)),$((height / 3))}
fi
job object "particletrack: the box $box" particletrack boxes="$box"

if gst-inspect-1.0 ekfpose >/dev/null 2>&1; then
  job pose "ekfpose: 4x4-50 markers, if any are in view" ekfpose
else
  echo "ekfpose was not built: it needs OpenCV."
fi

shake=4
job camera "cameramotion: the motion of the background" cameramotion
job steady "motionstabilize: the same video, without its shake" motionstabilize
