#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Plots a marker's measured position against the filtered one."""

import argparse
import sys

import numpy as np
from frames import Gst, GstMotion, buffers
from matplotlib.figure import Figure

SCENE = "motiontestsrc noise=12 num-buffers=90 ! video/x-raw,width=640,height=360"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="a picture to write, such as pose.png")
    parser.add_argument("--source", default=SCENE, help="a launch line that ends")
    parser.add_argument("--ekfpose", default="", help="its properties")
    args = parser.parse_args()

    times, track = [], []
    marker = None
    for buffer in buffers(
        f"{args.source} ! videoconvert ! ekfpose {args.ekfpose} ! "
        "appsink name=sink sync=false max-buffers=2"
    ):
        poses = GstMotion.get_poses(buffer)
        for pose in poses[poses["state"] == GstMotion.State.TRACKED]:
            if marker in (None, pose["id"]):
                marker = pose["id"]
                times.append(buffer.pts / Gst.SECOND)
                track.append(pose)
    if not track:
        sys.exit("No marker was seen")

    measured = 1000 * np.array(track)["measured"]["position"]
    filtered = 1000 * np.array(track)["filtered"]["position"]
    figure = Figure(figsize=(8, 7), layout="constrained")
    figure.suptitle(f"Marker {marker}")
    figure.supxlabel("time (s)")
    for axis, plot in enumerate(figure.subplots(3, sharex=True)):
        plot.plot(times, measured[:, axis], ".", label="measured")
        plot.plot(times, filtered[:, axis], label="filtered")
        plot.set_ylabel(f"{'xyz'[axis]} (mm)")
    figure.axes[0].legend()
    figure.savefig(args.output)

    apart = np.linalg.norm(measured - filtered, axis=1).mean()
    print(f"{len(track)} poses, measured and filtered {apart:.2f} mm apart")


if __name__ == "__main__":
    main()
