#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes a marker for ekfpose as an SVG that prints at its true size."""

import argparse
import sys

import cv2  # type: ignore  # It has no annotations before 4.8.


def marker_cells(dictionary_name: str, marker_id: int) -> list[list[bool]]:
    """Rows of cells, the border included; True is black."""
    constant = "DICT_" + dictionary_name.upper().replace("-", "_")
    if not hasattr(cv2.aruco, constant):
        raise ValueError(f"this OpenCV has no dictionary {dictionary_name}")
    dictionary = cv2.aruco.getPredefinedDictionary(getattr(cv2.aruco, constant))
    count = len(dictionary.bytesList)
    if not 0 <= marker_id < count:
        raise ValueError(f"{dictionary_name} has the ids 0 to {count - 1}")

    # OpenCV 4.7 renamed it.
    draw = getattr(cv2.aruco, "generateImageMarker", None) or cv2.aruco.drawMarker
    pixels = draw(dictionary, marker_id, dictionary.markerSize + 2)
    return [[bool(pixel == 0) for pixel in row] for row in pixels]


def to_svg(cells: list[list[bool]], metres: float) -> str:
    """The black square is `metres` wide, with one white cell around it."""
    span = len(cells) + 2
    millimetres = 1000 * metres * span / len(cells)
    # One path, so that no seam shows between the cells.
    squares = "".join(
        f"M{x} {y}h1v1h-1z"
        for y, row in enumerate(cells, 1)
        for x, black in enumerate(row, 1)
        if black
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {span} {span}" '
        f'width="{millimetres:g}mm" height="{millimetres:g}mm">\n'
        f'<rect width="{span}" height="{span}" fill="white"/>\n'
        f'<path d="{squares}"/>\n</svg>\n'
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("id", type=int)
    parser.add_argument("--dictionary", default="4x4-50", help="as for ekfpose")
    parser.add_argument(
        "--marker-size", type=float, default=0.05, help="the black square, in metres"
    )
    args = parser.parse_args()
    if not 0 < args.marker_size < float("inf"):
        parser.error("--marker-size must be above 0")
    try:
        cells = marker_cells(args.dictionary, args.id)
    except ValueError as error:
        parser.error(str(error))
    sys.stdout.write(to_svg(cells, args.marker_size))


if __name__ == "__main__":
    main()
