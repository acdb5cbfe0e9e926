#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs every pipeline in the docs and in the elements' own comments.

Cameras, input files and windows get stand-ins. A page's pipelines share a
folder, so that one may read what an earlier one wrote.
"""
import os
import re
import shlex
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FRAMES = 8
INPUTS = {
    "camera.yml": "tests/docs/camera.yml",
    "det.txt": "tests/gst/conformance/detections.txt",
}
STAND_INS = [
    (r"filesrc location=in\.mp4 ! decodebin|v4l2src[^!]*", "motiontestsrc "),
    (r"multifilesrc [^!]*! pngdec", "motiontestsrc "),
    (r"(motiontestsrc[^!]*)", rf"\1 num-buffers={FRAMES} "),
    (r"autovideosink[^!\s]*( sync=\w+)?", "fakesink"),
    (r"(tcpserversink)( \w+=\S+)*", r"\1 host=127.0.0.1 port=0"),
]


def pipelines_in(path):
    text = path.read_text(encoding="utf-8")
    if path.suffix == ".c":
        text = re.sub(r"^ \* ?", "", text, flags=re.M)
    text = re.sub(r"\s*\\\n\s*", " ", text)
    return re.findall(r"^gst-launch-1\.0 .*", text, re.M)


def run(pipeline, folder):
    for pattern, replacement in STAND_INS:
        pipeline = re.sub(pattern, replacement, pipeline)
    done = subprocess.run(
        shlex.split(pipeline, comments=True), cwd=folder, timeout=120,
        capture_output=True, text=True,
        env={**os.environ, "G_DEBUG": "fatal-criticals"})
    # The stand-in for a camera shows no board to calibrate by.
    good = done.returncode == 0 or (
        "lenscalibrate" in pipeline and "board was never found" in done.stderr)
    if not good:
        print(f"FAIL {pipeline}\n{done.stderr}")
    return good


def main():
    pages = [ROOT / "README.md", *ROOT.glob("docs/**/*.md")]
    pages += ROOT.glob("gst/**/*.c")
    has_pose = subprocess.run(
        ["gst-inspect-1.0", "ekfpose"], capture_output=True).returncode == 0
    results = []
    for page in sorted(pages):
        with tempfile.TemporaryDirectory() as folder:
            for name, source in INPUTS.items():
                shutil.copy(ROOT / source, Path(folder, name))
            results += [
                run(pipeline, folder) for pipeline in pipelines_in(page)
                if has_pose or not re.search("ekfpose|lenscalibrate", pipeline)]
    print(f"{sum(results)} passed, {len(results) - sum(results)} failed")
    return 0 if results and all(results) else 1


if __name__ == "__main__":
    sys.exit(main())
