#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Picks the demo's object from tracks, as a file of one box for motionimport."""

import argparse
import json
import math
from collections import defaultdict

Sighting = tuple[int, float, float, float, float]  # Frame, x, y, width, height.


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tracks", help="motionenc's JSON lines")
    tracks: dict[int, list[Sighting]] = defaultdict(list)
    with open(parser.parse_args().tracks, encoding="utf-8") as lines:
        for record in map(json.loads, lines):
            width, height = record["width"], record["height"]
            for box in record["boxes"]:
                x, y, w, h = box["x"], box["y"], box["width"], box["height"]
                # One at the edge may be only a part of its object.
                if min(x, y, width - x - w, height - y - h) > 2:
                    tracks[box["id"]].append((record["frame"], x, y, w, h))

    chosen: Sighting = (0, 0.4 * width, height / 3, width / 5, height / 3)
    if tracks:
        track = max(tracks.values(), key=lambda seen: sum(map(side_of, seen)))
        # A box of its usual size is neither a fragment nor two things merged.
        early = sorted(track[:len(track) // 4 + 1], key=side_of)
        chosen = early[len(early) // 2]
    print("frame,x,y,width,height")
    print(*chosen, sep=",")


def side_of(sighting: Sighting) -> float:
    return math.sqrt(sighting[3] * sighting[4])


if __name__ == "__main__":
    main()
