#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Draws the picture on each element's page, from motiontestsrc.

Usage: meson devenv -C build -w . tools/make_pictures.py [FOLDER [ELEMENT...]]
"""
import csv
import sys
import tempfile
from collections import deque
from pathlib import Path
from typing import Any, Callable

import gi
import numpy as np
from matplotlib.figure import Figure
from matplotlib.image import imsave
from numpy.typing import NDArray

gi.require_version("GstMotion", "1.0")
from gi.repository import GstMotion  # noqa: E402

Picture = NDArray[np.uint8]
WIDTH, HEIGHT = 480, 270
FIRST_OBJECT = "127,171,81,54"


def scene(settings: str = "", frames: int = 40) -> str:
    return (
        f"motiontestsrc {settings} num-buffers={frames} ! "
        f"video/x-raw,format=BGR,width={WIDTH},height={HEIGHT}")


def last(chain: str, source: Any = None) -> Picture:
    picture: Picture = deque(GstMotion.analyze(source, chain), 1)[0].image
    return picture


def drawn(chain: str, settings: str = "", overlay: str = "") -> Callable[[], Picture]:
    return lambda: last(f"{scene(settings)} ! {chain} ! motionoverlay {overlay}")


def motionstabilize() -> Picture:
    """The mean of a third of a second, before and after."""
    shaky = scene("shake=4")
    left, right = (
        np.mean([frame.image for frame in GstMotion.analyze(None, chain)][15:25], 0)
        for chain in (shaky, f"{shaky} ! motionstabilize mode=lock"))
    return np.hstack([left, right]).astype(np.uint8)


def with_file(kind: str, use: Callable[[str], Picture]) -> Picture:
    """Gives `use` a file of the scene's true boxes."""
    with tempfile.NamedTemporaryFile() as file:
        last(
            f"{scene('truth=true', 90)} ! tee name=t ! queue ! motionenc format={kind} "
            f"! filesink location={file.name} async=false t. ! queue")
        return use(file.name)


def plot_paths(name: str) -> Picture:
    with open(name, encoding="utf-8") as lines:
        rows = [row for row in csv.DictReader(lines) if row["kind"] == "box"]
    figure = Figure((WIDTH / 100, HEIGHT / 100), 100, layout="constrained")
    axes = figure.subplots(subplot_kw={"xlabel": "time", "ylabel": "x"})
    for box in sorted({row["id"] for row in rows}):
        path = [(row["time"], row["x"]) for row in rows if row["id"] == box]
        axes.plot(*np.array(path, float).T, label=f"id {box}")
    axes.legend()
    with tempfile.TemporaryFile() as file:
        figure.savefig(file, format="rgba")
        file.seek(0)
        return np.fromfile(file, np.uint8).reshape(HEIGHT, WIDTH, 4)[..., 2::-1]


def lenscalibrate() -> Picture:
    """A chessboard, held before the scene in a few places."""
    background = last(scene(frames=1))
    y, x = (np.mgrid[:3 * HEIGHT, :3 * WIDTH] - 1) / 3

    def view(left: float, top: float, tilt: float) -> Picture:
        depth = 20 * (1 + tilt * (x - left) / WIDTH)
        u, v = (x - left) / depth, (y - top + tilt * (x - left) / 4) / depth
        paper = (abs(u - 4) < 4.7) & (abs(v - 3) < 3.7)
        ink = (abs(u - 4) < 4) & (abs(v - 3) < 3) & ((u // 1 + v // 1) % 2 == 0)
        paper, ink = (
            part.reshape(HEIGHT, 3, WIDTH, 3, 1).mean((1, 3)) for part in (paper, ink))
        return np.array(background * (1 - paper) + 230 * paper - 200 * ink, np.uint8)

    views = [view(30, 30, 0.3), view(40, 110, -0.3), view(200, 90, 0.4)]
    return last(
        'lenscalibrate board="chessboard,columns=8,rows=6,square=0.02" ! motionoverlay',
        views)


PICTURES: dict[str, Callable[[], Picture]] = {
    "assimflow": drawn("assimflow", "noise=12", "flow-style=color"),
    "cameramotion": drawn("cameramotion", "shake=8"),
    "ekfpose": drawn("ekfpose"),
    "farnebackflow": drawn("farnebackflow"),
    "kalmansmooth": drawn(
        f"lkflow max-points=60 ! particletrack boxes={FIRST_OBJECT} ! kalmansmooth",
        "noise=8"),
    "lenscalibrate": lenscalibrate,
    "lkflow": drawn("lkflow max-points=200"),
    "motiondetect": drawn("motiondetect"),
    "motionenc": lambda: with_file("csv", plot_paths),
    "motionimport": lambda: with_file(
        "mot", lambda name: drawn(f"motionimport location={name}")()),
    "motionoverlay": drawn("farnebackflow ! ekfpose", "", "flow-style=arrows"),
    "motionstabilize": motionstabilize,
    "motiontestsrc": lambda: last(scene()),
    "particletrack": drawn(f"particletrack boxes={FIRST_OBJECT}", "", "particles=true"),
}


def main() -> None:
    default = Path(__file__).resolve().parent.parent / "docs" / "pictures"
    folder = Path(sys.argv[1]) if sys.argv[1:] else default
    for name in sys.argv[2:] or PICTURES:
        imsave(
            folder / f"{name}.jpg", np.ascontiguousarray(PICTURES[name]()[..., ::-1]),
            pil_kwargs={"quality": 80, "optimize": True})


if __name__ == "__main__":
    main()
