#!/usr/bin/python3
"""Shows check_elements.py the build in $BUILD, beside made-up releases."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / "tools/check_elements.py"

# What a release had, and the build has more of.
KEPT = [
    "ekfpose enum lens: auto=0 fisheye=2",
    "ekfpose property fov: gdouble read",
    "ekfpose range fov: 10 90",
    "ekfpose caps sink: video/x-raw, format={ I420, RGB }, width=8, height=8, "
    "framerate=30/1",
    "particletrack action remove-target: void (gint)",
]

# What a release had, and the build has not.
BROKEN = [
    "absent in plugin: motion",
    "ekfpose in plugin: motion",
    "ekfpose property absent: gint read write",
    "ekfpose property fov: gfloat read write",
    "motionenc property format: enum read write playing",
    "ekfpose enum lens: auto=0 absent=9",
    "ekfpose enum model: quaternion=1 euler=0",
    "ekfpose range fov: -1 90",
    "ekfpose range threads: 0 1e9",
    "ekfpose pad absent: src always",
    "ekfpose pad src: src request",
    KEPT[3].replace("RGB", "absent"),
    "motionenc caps src: text/csv; text/x-absent",
    "particletrack signal absent: void ()",
    "particletrack action remove-target: void (gdouble)",
]


def check(facts: list[str]) -> subprocess.CompletedProcess[str]:
    with tempfile.NamedTemporaryFile("w") as baseline:
        print(*facts, sep="\n", file=baseline, flush=True)
        return subprocess.run(
            [CHECK, os.environ["BUILD"], baseline.name], capture_output=True, text=True)


class Elements(unittest.TestCase):
    def test_additions_pass(self) -> None:
        done = check(KEPT)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_each_break_is_refused(self) -> None:
        done = check(BROKEN)
        self.assertEqual(done.returncode, 1)
        for fact in BROKEN:
            self.assertRegex(done.stderr, f"(?m)^{fact.split(': ')[0]} (was|is lost)")


if __name__ == "__main__":
    unittest.main()
