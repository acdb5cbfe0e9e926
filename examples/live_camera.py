#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Shows a camera's points and flow, and prints how much of the picture moves."""

import argparse
import contextlib

import numpy as np
from frames import Gst, GstMotion, buffers

# A live source cannot wait, so a slow machine skips frames instead of lagging.
NEWEST = "queue leaky=downstream max-size-buffers=1"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", default="v4l2src ! decodebin")
    parser.add_argument("--display", default="autovideosink sync=false")
    args = parser.parse_args()

    for buffer in buffers(
        f"{args.source} ! {NEWEST} ! videoconvert ! lkflow mode=dense ! lkflow ! "
        f"tee name=both ! {NEWEST} ! motionoverlay ! videoconvert ! {args.display} "
        "both. ! appsink name=sink sync=false async=false max-buffers=1 drop=true"
    ):
        flow, points = GstMotion.get_flow(buffer), GstMotion.get_points(buffer)
        if flow is not None:
            moving = (np.hypot(flow[..., 0], flow[..., 1]) > 1).mean()
            print(
                f"{buffer.pts / Gst.SECOND:.2f} s: {moving:.0%} moving, "
                f"{(points['age'] > 0).sum()} points followed"
            )


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
