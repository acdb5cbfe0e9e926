#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes a marker or a board as an SVG that prints at its true size."""

import argparse
import sys
from typing import NamedTuple

import cv2  # type: ignore  # It has no annotations before 4.8.

FIELDS = {
    "chessboard": ["columns", "rows", "square"],
    "charuco": ["columns", "rows", "square", "marker"],
    "grid": ["columns", "rows", "marker", "gap"],
    "aprilgrid": ["columns", "rows", "marker", "gap"],
}

# Columns and rows, as the elements take them.
MIN_SIDES = {"chessboard": 4, "charuco": 2, "grid": 1, "aprilgrid": 1}
MAX_SIDE = 64

Square = tuple[float, float, float]  # Left, top and side, in metres.


class Drawing(NamedTuple):
    squares: list[Square]  # The black ones.
    width: float
    height: float
    margin: float  # Of white, outside that size.


def marker_cells(dictionary_name: str, marker_id: int, border: int) -> list[list[bool]]:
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
    side = dictionary.markerSize + 2 * border
    pixels = draw(dictionary, marker_id, side, borderBits=border)
    if "APRILTAG" in constant and cv2.__version__.startswith("4."):
        pixels = pixels[::-1, ::-1]  # OpenCV 4 has them upside down.
    return [[bool(pixel == 0) for pixel in row] for row in pixels]


def place(
    cells: list[list[bool]], left: float, top: float, side: float
) -> list[Square]:
    cell = side / len(cells)
    return [
        (left + x * cell, top + y * cell, cell)
        for y, row in enumerate(cells)
        for x, black in enumerate(row)
        if black
    ]


def draw_marker(dictionary: str, marker_id: int, side: float) -> Drawing:
    cells = marker_cells(dictionary, marker_id, 1)
    return Drawing(place(cells, 0, 0, side), side, side, side / len(cells))


def parse_board(text: str) -> tuple[str, dict[str, float]]:
    kind, *fields = (part.strip() for part in text.lower().rstrip("; ").split(","))
    if kind not in FIELDS:
        raise ValueError(f"a board is one of {', '.join(FIELDS)}")
    size = {"first-id": 0.0}
    for name, _, value in (field.partition("=") for field in fields):
        size[name.strip()] = float(value)
    if set(size) != {"first-id", *FIELDS[kind]}:
        raise ValueError(f"{kind} needs just {', '.join(FIELDS[kind])}")
    if not all(0 < size[name] < float("inf") for name in FIELDS[kind]):
        raise ValueError("a board's numbers must be above 0")
    if any(size[name] % 1 for name in ("columns", "rows", "first-id")):
        raise ValueError("columns, rows and first-id must be whole numbers")
    if not all(MIN_SIDES[kind] <= size[n] <= MAX_SIDE for n in ("columns", "rows")):
        raise ValueError(f"{kind} has {MIN_SIDES[kind]} to {MAX_SIDE} columns and rows")
    if kind == "charuco" and size["marker"] >= size["square"]:
        raise ValueError("marker must be smaller than square")
    if kind == "aprilgrid" and size["gap"] > size["marker"]:
        raise ValueError("gap is wider than marker; it is tagSpacing times tagSize")
    return kind, size


def draw_board(dictionary: str, text: str) -> Drawing:
    kind, size = parse_board(text)
    columns, rows = int(size["columns"]), int(size["rows"])
    marker, gap = size.get("marker", 0), size.get("gap", 0)
    pitch = size.get("square", marker + gap)
    inset = (pitch - marker - gap) / 2
    places = [(x, y) for y in range(rows) for x in range(columns)]
    squares: list[Square] = []

    if "square" in size:
        squares = [(x * pitch, y * pitch, pitch) for x, y in places if (x + y) % 2 == 0]
        places = [(x, y) for x, y in places if (x + y) % 2 and kind == "charuco"]
    elif kind == "aprilgrid":
        places = [(x, rows - 1 - y) for x, y in places]
        squares = [
            (x * pitch - gap, y * pitch - gap, gap)
            for y in range(rows + 1)
            for x in range(columns + 1)
        ]
    for marker_id, (x, y) in enumerate(places, int(size["first-id"])):
        cells = marker_cells(dictionary, marker_id, 2 if kind == "aprilgrid" else 1)
        squares += place(cells, x * pitch + inset, y * pitch + inset, marker)
    margin = 2 * gap if kind == "aprilgrid" else pitch / 2
    return Drawing(squares, columns * pitch - gap, rows * pitch - gap, margin)


def to_svg(drawing: Drawing) -> str:
    """Its unit is the millimetre."""

    def mm(metres: float) -> str:
        return f"{1000 * (metres + drawing.margin):.7g}"

    width = mm(drawing.width + drawing.margin)
    height = mm(drawing.height + drawing.margin)
    # One path, so that no seam shows between the cells.
    squares = "".join(
        f"M{mm(x)} {mm(y)}H{mm(x + side)}V{mm(y + side)}H{mm(x)}z"
        for x, y, side in drawing.squares
    )
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {width} {height}" '
        f'width="{width}mm" height="{height}mm">\n'
        f'<rect width="{width}" height="{height}" fill="white"/>\n'
        f'<path d="{squares}"/>\n</svg>\n'
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    what = parser.add_mutually_exclusive_group(required=True)
    what.add_argument("id", type=int, nargs="?", help="of one marker")
    what.add_argument("--board", help="as for lenscalibrate and ekfpose")
    parser.add_argument("--dictionary", default="4x4-50", help="as for ekfpose")
    parser.add_argument(
        "--marker-size", type=float, default=0.05,
        help="one marker's black square, in metres",
    )
    args = parser.parse_args()
    if not 0 < args.marker_size < float("inf"):
        parser.error("--marker-size must be above 0")
    try:
        if args.board is None:
            drawing = draw_marker(args.dictionary, args.id, args.marker_size)
        else:
            drawing = draw_board(args.dictionary, args.board)
    except ValueError as error:
        parser.error(str(error))
    sys.stdout.write(to_svg(drawing))


if __name__ == "__main__":
    main()
