#!/bin/sh
# Sends tracked points to receive_results.py, as a line of JSON for each frame.
# Usage: send_results.sh HOST PORT [SOURCE...]
set -eu

host=${1:?Usage: $0 HOST PORT [SOURCE...]}
port=${2:?Usage: $0 HOST PORT [SOURCE...]}
shift 2
[ $# -gt 0 ] || set -- motiontestsrc is-live=true

exec gst-launch-1.0 -q "$@" ! videoconvert ! lkflow ! kalmansmooth ! \
  motionenc ! tcpclientsink host="$host" port="$port" sync=false
