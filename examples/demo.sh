#!/bin/sh
# Builds gst-motion and runs every algorithm, with no need for a display.
#
#   examples/demo.sh                  on a generated scene
#   examples/demo.sh VIDEO            on a file
#   examples/demo.sh /dev/video0      on ten seconds from a camera
#
# It leaves videos, results and an index.html in $OUT (default: demo-output).
# $BOX ("x,y,width,height") and $DICTIONARY replace the object and the markers
# that it finds. $BOARD has it calibrate from that board. $FRAMES is the length
# of the scene or of the recording.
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
  sed -n '2,11s/^# \{0,1\}//p' "$0"
  exit 0
  ;;
esac
[ $# -le 1 ] || fail "give one video; quote a name that has spaces"
[ -z "$video" ] || [ -r "$video" ] || fail "cannot read $video"
[ ! -d "$video" ] || fail "$video is a folder, not a video"

if [ -z "${BUILD:-}" ]; then
  "$root/tools/install-packages.sh" build
  if [ -f "$build/build.ninja" ]; then
    "$root/tools/build.sh" "$build"
  else
    "$root/tools/build.sh" "$build" -Dtests=disabled -Dbenchmarks=disabled
  fi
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
  name=$1 title=$2
  shift 2
  printf '\n== %s\n' "$title"
  launch progressreport name="$name" update-freq=1 ! "$@" ! tee name=t \
    t. ! queue ! motionenc ! filesink location="$out/$name.jsonl" \
    t. ! queue ! motionoverlay ! videoconvert ! \
    vp8enc deadline=1 cpu-used=8 end-usage=cq cq-level=12 target-bitrate=20000000 ! \
    webmmux ! filesink location="$out/$name.webm"
  [ -s "$out/$name.jsonl" ] || fail "$video has no video frames"
  printf '%s\t%s\t%s\n' "$name" "$title" "$*" >>"$out/jobs.tsv"
}

: >"$out/jobs.tsv"
shake=4
job camera "The camera's motion" cameramotion
job steady "The same video, steadied" motionstabilize ! cameramotion
shake=0
job detect "What moves" motiondetect ! kalmansmooth lag=10

if [ -n "${BOX:-}" ]; then
  job object "The given object" particletrack boxes="$BOX"
else
  python3 "$root/examples/demo_object.py" "$out/detect.jsonl" >"$out/object.csv"
  job object "The main object, by its look" \
    motionimport location="$out/object.csv" match=count ! particletrack
fi

if ! gst-inspect-1.0 ekfpose >/dev/null 2>&1; then
  echo "ekfpose and lenscalibrate were not built: they need OpenCV."
elif [ -n "${BOARD:-}" ]; then
  job lens "Calibration" lenscalibrate board="$BOARD" \
    dictionary="${DICTIONARY:-4x4-50}" location="$out/camera.yml"
else
  job pose "Markers' poses" ekfpose dictionary="${DICTIONARY:-auto}"
fi

job tracks "Points" lkflow
job flow "Dense flow" farnebackflow
job smooth "The same flow, filtered" farnebackflow ! kalmansmooth lag=3
job assim "Dense flow over a window of frames" assimflow

python3 "$root/examples/demo_page.py" "$out"
printf '\nOpen %s\n' "$out/index.html"
