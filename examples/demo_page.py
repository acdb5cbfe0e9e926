#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes the demo's index.html: each job's video above a plot of its results."""

import argparse
import html
import json
from pathlib import Path
from typing import Any, Callable

Record = dict[str, Any]
Series = dict[str, list[tuple[float, float]]]

COLOURS = ("#c62828", "#2e7d32", "#1565c0")
STYLE = """
body { font: 15px system-ui, sans-serif; margin: 1.5em; color: #222 }
main { display: grid; gap: 2em;
       grid-template-columns: repeat(auto-fill, minmax(min(380px, 100%), 1fr)) }
h2 { font-size: 1.1em; margin: 0 }
p { margin: .3em 0 }
video { width: 100%; max-height: 70vh; background: #000 }
svg { width: 100%; height: 90px; background: #f3f3f3; cursor: pointer }
svg * { fill: none; vector-effect: non-scaling-stroke; stroke-linecap: round }
"""
# The first video leads, and the others follow it.
SCRIPT = """
const videos = [...document.querySelectorAll("video")], [lead] = videos;
const seek = time => videos.forEach(video => video.currentTime = time);
document.querySelector("button").onclick = () => {
  const action = lead.paused ? "play" : "pause";
  seek(lead.currentTime);
  videos.forEach(video => video[action]());
};
for (const plot of document.querySelectorAll("svg")) {
  const video = plot.parentNode.querySelector("video");
  const span = plot.viewBox.baseVal.width, cursor = plot.querySelector("line");
  plot.onclick = event => {
    const {left, width} = plot.getBoundingClientRect();
    seek(span * (event.clientX - left) / width);
  };
  video.ontimeupdate = () =>
    cursor.setAttribute("transform", `translate(${video.currentTime})`);
}
"""


def in_view(record: Record, kind: str) -> list[Record]:
    return [item for item in record.get(kind, []) if item["state"] != "lost"]


def count_points(record: Record) -> Record:
    return {"points followed": sum(point["age"] > 0 for point in record["points"])}


def count_corners(record: Record) -> Record:
    return {"corners found": len(record.get("points", []))}


def mean_flow(record: Record) -> Record:
    flow = record.get("flow")
    return {"mean flow, px a frame": flow["mean_magnitude"]} if flow else {}


def camera_shift(record: Record) -> Record:
    motion = record.get("camera_motion")
    return {"dx": motion["dx"], "dy, px a frame": motion["dy"]} if motion else {}


def count_boxes(record: Record) -> Record:
    return {"things in view": len(in_view(record, "boxes"))}


def box_centre(record: Record) -> Record:
    for box in in_view(record, "boxes"):
        return {
            "x": box["x"] + box["width"] / 2, "y, px": box["y"] + box["height"] / 2}
    return {}


def marker_position(record: Record) -> Record:
    for pose in in_view(record, "poses"):
        return dict(zip(("x", "y", "z, m"), pose["position"]))
    return {}


PLOTS: dict[str, Callable[[Record], Record]] = {
    "camera": camera_shift, "steady": camera_shift, "detect": count_boxes,
    "object": box_centre, "pose": marker_position, "tracks": count_points,
    "lens": count_corners,
    "flow": mean_flow, "smooth": mean_flow, "assim": mean_flow,
}
# Before and after are drawn to one scale.
SCALE_OF = {"steady": "camera"}


def read_series(folder: Path, job: str) -> tuple[Series, float]:
    """Each quantity over time, and the last frame's time."""
    series: Series = {}
    time = 0.0
    with open(folder / f"{job}.jsonl", encoding="utf-8") as lines:
        for record in map(json.loads, lines):
            time = record["time"] or time
            for name, value in PLOTS[job](record).items():
                series.setdefault(name, []).append((time, value))
    return series, time


def plot_of(folder: Path, job: str) -> str:
    series, span = read_series(folder, job)
    if not series:
        return "<p>Nothing of this kind was found.</p>"

    scale = read_series(folder, SCALE_OF[job])[0] if job in SCALE_OF else {}
    values = [
        value for line in [*series.values(), *scale.values()] for _, value in line]
    if PLOTS[job] is camera_shift:  # Or a tripod's noise would look like shake.
        values += [-1, 1]
    low, high = min(0, *values), max(0, *values)
    height = (high - low) or 1
    lines = legend = ""
    for (name, line), colour in zip(series.items(), COLOURS):
        points = " ".join(f"{t:.3f},{(high - value) / height:.3f}" for t, value in line)
        lines += f'<polyline stroke="{colour}" points="{points}"/>'
        legend += f'<span style="color: {colour}">{name}</span> '
    return (
        f'<svg viewBox="0 -0.05 {span or 1} 1.1" preserveAspectRatio="none">{lines}'
        '<line y1="-1" y2="2" stroke="#222"/></svg>'
        f"<p>{legend}from {low:.4g} to {high:.4g}, over {span:.1f} s</p>")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder

    sections = ""
    for line in (folder / "jobs.tsv").read_text(encoding="utf-8").splitlines():
        job, title, chain = html.escape(line).split("\t")
        sections += (
            f"<section><h2>{title}</h2><p><code>{chain}</code> "
            f'<a href="{job}.jsonl">results</a></p>'
            f'<video src="{job}.webm" controls muted loop></video>'
            f"{plot_of(folder, job)}</section>\n")
    (folder / "index.html").write_text(
        '<!doctype html>\n<html lang="en"><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width">'
        f"<title>gst-motion demo</title><style>{STYLE}</style>\n"
        "<h1>gst-motion</h1><p><button>Play or pause all</button> "
        f"Click a plot to go to that time.</p>\n<main>{sections}</main>"
        f"<script>{SCRIPT}</script></html>\n", encoding="utf-8")


if __name__ == "__main__":
    main()
