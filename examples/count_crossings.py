#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Counts the things that cross an upright line, in each direction.

People who walk together, or who pass behind something at the line, can be missed.
"""

import argparse
import sys

import gi

try:
    gi.require_version("GstMotion", "1.0")
except ValueError:
    sys.exit("gst-motion is not installed. Run this in `meson devenv -C build -w .`")
from gi.repository import GLib, GstMotion  # noqa: E402


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("x", type=float, help="the line's place, in pixels")
    parser.add_argument("video", nargs="?", help="default: the camera")
    parser.add_argument("--source", default="v4l2src ! decodebin")
    args = parser.parse_args()

    counts = {"left": 0, "right": 0}
    sides: dict[int, str] = {}
    source = "" if args.video else f"{args.source} ! videoconvert !"
    chain = f"{source} motiondetect ! kalmansmooth lag=10"
    for frame in GstMotion.analyze(args.video, chain):
        if not 0 < args.x < frame.image.shape[1]:
            sys.exit(f"The line must be between 0 and {frame.image.shape[1]}.")
        for box in frame.boxes:
            x, _, width, _ = box["rect"]
            # One that lingers on the line stays on the side that it came from.
            past = (x + width / 2 - args.x) / width
            if abs(past) < 0.25:
                continue
            side = "right" if past > 0 else "left"
            if sides.get(box["id"], side) != side:
                counts[side] += 1
                print(f"{frame.time:.2f} s: {counts['left']} to the left, "
                      f"{counts['right']} to the right", flush=True)
            sides[box["id"]] = side
    if not any(counts.values()):
        print("Nothing crossed the line.")


if __name__ == "__main__":
    try:
        main()
    except GLib.Error as error:
        sys.exit(error.message)
    except OSError as error:
        sys.exit(str(error))
    except KeyboardInterrupt:
        pass
