#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Shows a camera's points and flow, and prints how much of the picture moves."""

import argparse
import sys

import gi
import numpy as np

gi.require_version("GstMotion", "1.0")
from gi.repository import GLib, GstMotion  # noqa: E402

# A live source cannot wait, so a slow machine skips frames instead of lagging.
NEWEST = "queue leaky=downstream max-size-buffers=1"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", default="v4l2src ! decodebin")
    parser.add_argument("--display", default="autovideosink sync=false")
    args = parser.parse_args()

    for frame in GstMotion.analyze(
        None,
        f"{args.source} ! {NEWEST} ! videoconvert ! lkflow mode=dense ! lkflow ! "
        f"tee name=both ! {NEWEST} ! motionoverlay ! videoconvert ! {args.display} "
        f"both. ! {NEWEST}",
    ):
        if frame.flow is not None:
            moving = (np.linalg.norm(frame.flow, axis=2) > 1).mean()
            followed = (frame.points["age"] > 0).sum()
            print(f"{frame.time:.2f} s: {moving:.0%} moves, {followed} points followed")


if __name__ == "__main__":
    try:
        main()
    except GLib.Error as error:
        sys.exit(error.message)
    except KeyboardInterrupt:
        pass
