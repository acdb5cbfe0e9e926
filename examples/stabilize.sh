#!/bin/sh
# Steadies a video file. The result is upright, and keeps the sound.
#
#   examples/stabilize.sh shaky.mp4 steady.mp4
#   examples/stabilize.sh shaky.mov steady.webm zoom=1.25 mode=lock
#
# The result's name ends in .mp4, .mov, .mkv or .webm. Anything after it is a
# property of motionstabilize. The plugin is the installed one, or else the one
# in $BUILD (default: build).
set -eu

fail() {
  echo "stabilize.sh: $*" >&2
  exit 1
}

has() {
  gst-inspect-1.0 "$1" >/dev/null 2>&1
}

case ${1:-} in
-h | --help)
  sed -n '2,9s/^# \{0,1\}//p' "$0"
  exit 0
  ;;
esac
[ $# -ge 2 ] || fail "give the shaky video and a name for the steady one"
input=$1
output=$2
shift 2
{ [ -f "$input" ] && [ -r "$input" ]; } || fail "cannot read $input"
[ "$(realpath -- "$input")" != "$(realpath -m -- "$output")" ] ||
  fail "the result would overwrite $input"
[ ! -d "$output" ] || fail "$output is a folder"

if ! has motionstabilize; then
  export GST_PLUGIN_PATH="${BUILD:-$(dirname "$0")/../build}/gst"
  has motionstabilize || fail "motionstabilize is not built: run tools/build.sh"
fi

if has x264enc; then
  video="x264enc pass=qual quantizer=18 bitrate=200000 speed-preset=fast ! h264parse"
else
  video="openh264enc rate-control=off qp-min=20 qp-max=20 ! h264parse"
fi
audio="avenc_aac bitrate=192000"
case $(printf %s "$output" | tr '[:upper:]' '[:lower:]') in
*.mp4) muxer=mp4mux ;;
*.mov) muxer=qtmux ;;
*.mkv) muxer=matroskamux ;;
*.webm)
  muxer=webmmux
  video="vp8enc deadline=1 end-usage=cq cq-level=8 target-bitrate=50000000"
  audio=vorbisenc
  ;;
*) fail "$output must end in .mp4, .mov, .mkv or .webm" ;;
esac

# Usage: has_stream video|sound AUDIO_CAPS. A branch that is never fed would
# stall the muxer. This asks which branch found no stream, and stops by an error
# on the first buffer of either, since a demuxer may hang on any other ending.
# Files go by descriptor, since gst-launch would read a name's quotes and "!".
has_stream() {
  case $(gst-launch-1.0 filesrc location=/dev/fd/3 ! \
    decodebin name=in caps="video/x-raw;$2" \
    in. ! capsfilter name=video caps=video/x-raw ! identity error-after=1 ! fakesink \
    in. ! capsfilter name=sound caps="$2" ! identity error-after=1 ! fakesink \
    3<"$input" 2>&1) in
  *"GstCapsFilter named $1"*) return 1 ;;
  *GstIdentity:*) return 0 ;;
  *) return 1 ;;
  esac
}
has_stream video audio/x-raw || fail "$input has no video that GStreamer can decode"

# AAC is copied: coding it again would cost quality, and delay it by 21 ms. The
# sound waits, without limit, for the look-ahead and the video encoder.
wait="queue max-size-buffers=0 max-size-bytes=0 max-size-time=0"
kept="audio/mpeg,mpegversion=4,stream-format=raw"
if [ "$muxer" != webmmux ] && has_stream sound "$kept"; then
  sound="in. ! capsfilter caps=$kept ! $wait ! out.audio_0"
elif kept=audio/x-raw && has_stream sound "$kept"; then
  sound="in. ! capsfilter caps=$kept ! $wait ! audioconvert ! audioresample ! audiorate ! $audio ! out.audio_0"
else
  sound=
  echo "$input has no sound that GStreamer can decode."
fi

# A failure leaves any earlier file of that name as it was.
partial=$output.$$.part
trap 'rm -f -- "$partial"' EXIT
trap 'exit 130' INT TERM

# GStreamer 1.22.0's videoflip turns the picture but passes on the tag, and a
# player would turn it again. H.264 needs sides that are even.
# shellcheck disable=SC2086
gst-launch-1.0 -q filesrc location=/dev/fd/3 ! decodebin name=in caps="video/x-raw;$kept" \
  "$muxer" name=out ! filesink location=/dev/fd/4 \
  in. ! videoconvert ! deinterlace ! \
  videoflip video-direction=auto ! taginject tags=image-orientation=rotate-0 ! \
  videoconvert ! motionstabilize "$@" ! \
  progressreport name=steadied update-freq=1 ! \
  videoconvert ! videoscale ! \
  "video/x-raw,format=I420,width=[2,32768,2],height=[2,32768,2]" ! \
  queue ! $video ! out.video_0 \
  $sound 3<"$input" 4>"$partial"
mv -- "$partial" "$output"
echo "Wrote $output"
