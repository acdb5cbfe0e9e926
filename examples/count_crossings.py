#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Counts the things that cross an upright line, in each direction."""

import argparse
import contextlib

from frames import Gst, GstMotion, buffers


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("x", type=float, help="the line's place, in pixels")
    parser.add_argument("--source", default="v4l2src ! decodebin")
    args = parser.parse_args()

    counts = {"left": 0, "right": 0}
    sides: dict[int, str] = {}
    for buffer in buffers(
        f"{args.source} ! videoconvert ! motiondetect ! kalmansmooth lag=10 ! "
        "appsink name=sink sync=false max-buffers=2"
    ):
        for box in GstMotion.get_boxes(buffer):
            x, _, width, _ = box["rect"]
            # One that lingers on the line stays on the side that it came from.
            past = (x + width / 2 - args.x) / width
            if abs(past) < 0.25:
                continue
            side = "right" if past > 0 else "left"
            if sides.get(box["id"], side) != side:
                counts[side] += 1
                print(f"{buffer.pts / Gst.SECOND:.2f} s: {counts['left']} to the left, "
                      f"{counts['right']} to the right", flush=True)
            sides[box["id"]] = side


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
