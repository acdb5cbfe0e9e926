#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Plots a marker's measured position against the filtered one."""

import argparse
import sys

import gi
import numpy as np
from matplotlib.figure import Figure

gi.require_version("GstMotion", "1.0")
from gi.repository import GLib, GstMotion  # noqa: E402

SCENE = "motiontestsrc noise=12 num-buffers=90 ! video/x-raw,width=640,height=360"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("output", help="a picture to write, such as pose.png")
    parser.add_argument("video", nargs="?", help="default: a generated scene")
    parser.add_argument("--source", default=SCENE, help="or a launch line that ends")
    parser.add_argument("--ekfpose", default="", help="its properties")
    args = parser.parse_args()

    times, track = [], []
    marker = None
    source = "" if args.video else f"{args.source} ! videoconvert !"
    for frame in GstMotion.analyze(args.video, f"{source} ekfpose {args.ekfpose}"):
        for pose in frame.poses[frame.poses["state"] == GstMotion.State.TRACKED]:
            if marker in (None, pose["id"]):
                marker = pose["id"]
                times.append(frame.time)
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
    try:
        main()
    except GLib.Error as error:
        sys.exit(error.message)
    except OSError as error:
        sys.exit(str(error))
