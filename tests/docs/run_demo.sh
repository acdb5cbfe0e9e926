#!/bin/sh
# Runs the demo on its own scene, then on a video that it made.
set -eu

demo="$(dirname "$0")/../../examples/demo.sh"
folder=$(mktemp -d)
trap 'rm -rf "$folder"' EXIT

FRAMES=6 OUT="$folder/scene" "$demo"
OUT="$folder/a file" "$demo" "$folder/scene/object.webm"

for results in "$folder/scene" "$folder/a file"; do
  for job in tracks:points flow:flow smooth:flow assim:flow object:boxes \
    camera:camera_motion detect:mask; do
    test "$(wc -l <"$results/${job%:*}.jsonl")" = 6
    tail -n 1 "$results/${job%:*}.jsonl" | grep -q "\"${job#*:}\": [[{][{\"]"
    test -s "$results/${job%:*}.webm"
  done
  test "$(wc -l <"$results/steady.jsonl")" = 6
  test "$(grep -c '<video' "$results/index.html")" -ge 8
  test "$(grep -c '<polyline' "$results/index.html")" -ge 8
done
