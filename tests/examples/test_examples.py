# SPDX-License-Identifier: LGPL-2.1-or-later
"""Runs each example, and checks what it prints."""

import os
import re
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

SOURCES = Path(__file__).resolve().parents[2] / "examples"
BUILT = Path(os.environ["EXAMPLES_BUILT"])
SMALL = "video/x-raw,width=320,height=240"


def run(*command: object) -> str:
    return subprocess.check_output(list(map(str, command)), text=True, timeout=300)


def numbers(text: str) -> list[list[float]]:
    """Those of each line."""
    return [
        [float(word) for word in re.findall(r"-?\d+(?:\.\d+)?", line)]
        for line in text.splitlines()
    ]


def write_street(path: Path) -> str:
    """At 10 frames a second, a card crosses rightward at 2 s and 4 s, and after a
    pause leftward at 10 s. Returns the elements that play it."""
    with path.open("wb") as video:
        for frame in range(120):
            rows = [bytearray(b"\x70" * 96) for _ in range(64)]
            for middle, speed, top in [(20, 6, 8), (40, 6, 36), (100, -6, 20)]:
                left = 42 + speed * (frame - middle)
                for x in range(max(left, 0), min(left + 12, 96)):
                    for y in range(top, top + 16):
                        rows[y][x] = 240
            video.write(b"".join(rows))
    return (f"filesrc location={path} ! "
            "rawvideoparse format=gray8 width=96 height=64 framerate=10/1")


class Examples(unittest.TestCase):
    def test_growth_model(self) -> None:
        _, few, many, kalman = numbers(run(BUILT / "growth_model"))
        self.assertTrue(4 < many[-1] < few[-1] < kalman[-1] / 2)

    def test_track_points(self) -> None:
        rows = numbers(run(BUILT / "track_points"))
        self.assertEqual(len(rows), 4)
        for _, count, dx, dy in rows:
            self.assertGreater(count, 50)
            self.assertAlmostEqual(dx, 1.5, delta=0.05)
            self.assertAlmostEqual(dy, -0.75, delta=0.05)

    def test_follow_targets(self) -> None:
        text = run(BUILT / "follow_targets")
        rows = numbers(text)
        first, second = (
            [int(row[0]) for row in rows if row[1] == target] for target in (1, 2))
        self.assertEqual(text.count("tracked"), len(rows))
        # The tracker is up to two frames ahead of the application.
        self.assertEqual(first, list(range(len(first))))
        self.assertIn(first[-1], range(19, 22))
        self.assertEqual(second, list(range(second[0], 30)))
        self.assertIn(second[0], range(10, 13))

    def test_plot_pose(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            picture = Path(folder, "pose.png")
            text = run(sys.executable, SOURCES / "plot_pose.py", picture)
            self.assertEqual(picture.read_bytes()[:4], b"\x89PNG")
        [(poses, millimetres_apart)] = numbers(text)
        self.assertGreater(poses, 80)
        self.assertTrue(0 < millimetres_apart < 5, text)

    def test_live_camera(self) -> None:
        script = [sys.executable, SOURCES / "live_camera.py", "--display", "fakesink"]
        camera = f"motiontestsrc is-live=true num-buffers=30 ! {SMALL},format=YUY2"
        rows = numbers(run(*script, "--source", camera))
        self.assertTrue(rows)
        _, percent_moving, points = rows[-1]
        self.assertGreater(percent_moving, 0)
        self.assertGreater(points, 20)

        broken = subprocess.run(
            [*map(str, script), "--source", "filesrc location=missing ! decodebin"],
            capture_output=True, text=True, timeout=300)
        self.assertEqual(broken.returncode, 1)
        self.assertRegex(broken.stderr, r"\A.+\n\Z")

    def test_count_crossings(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            rows = numbers(run(sys.executable, SOURCES / "count_crossings.py", 48,
                               "--source", write_street(Path(folder, "street"))))
            short = [sys.executable, SOURCES / "count_crossings.py", "--source",
                     "videotestsrc pattern=black num-buffers=2"]
            nothing = run(*short, 48)
            outside = subprocess.run(
                [*short, "4000"], capture_output=True, text=True, timeout=300)
        self.assertIn("Nothing crossed", nothing)
        self.assertEqual(outside.returncode, 1)
        self.assertIn("between 0 and 320", outside.stderr)
        self.assertEqual([[round(time), *counts] for time, *counts in rows],
                         [[2, 0, 1], [4, 0, 2], [10, 1, 2]])

    def test_record_motion(self) -> None:
        with tempfile.TemporaryDirectory() as folder:
            files = run(sys.executable, SOURCES / "record_motion.py",
                        "--source", write_street(Path(folder, "street")),
                        "--files", Path(folder, "%d.webm")).splitlines()
            lengths = [
                len(run("gst-launch-1.0", "-q", "filesrc", f"location={file}", "!",
                        "matroskademux", "!", "vp8dec", "!", "motionenc", "!",
                        "fdsink").splitlines())
                for file in files]
            broken = subprocess.run(
                [sys.executable, SOURCES / "record_motion.py", "--source",
                 write_street(Path(folder, "street")), "--files", f"{folder}/none/%d"],
                capture_output=True, text=True, timeout=300)
        self.assertEqual((broken.returncode, broken.stdout), (1, ""))
        self.assertIn("none/0", broken.stderr)
        # Each has its lead-in, and the first the two seconds after its last card.
        self.assertEqual(len(lengths), 2)
        self.assertAlmostEqual(lengths[0], 68, delta=3)
        self.assertAlmostEqual(lengths[1], 49, delta=3)

    def test_results_over_tcp(self) -> None:
        with subprocess.Popen(
            [sys.executable, SOURCES / "receive_results.py", "0"],
            stdout=subprocess.PIPE, text=True,
        ) as receiver:
            try:
                assert receiver.stdout
                port = receiver.stdout.readline().split()[-1]
                run(SOURCES / "send_results.sh", "127.0.0.1", port,
                    "motiontestsrc", "num-buffers=10", "!", SMALL)
                rows = numbers(receiver.communicate(timeout=300)[0])
            finally:
                receiver.kill()
        self.assertEqual([row[0] for row in rows], list(range(10)))
        self.assertTrue(all(row[1] > 20 for row in rows))

    def test_stabilize(self) -> None:
        def launch(line: str) -> str:
            return run("gst-launch-1.0", *line.split())

        def times(path: Path, kind: str) -> list[float]:
            text = launch(f"-v filesrc location={path} ! decodebin ! {kind}/x-raw"
                          " ! fakesink silent=false")
            return [float(time) for time in re.findall(r"pts: 0:00:([\d.]+)", text)]

        script = SOURCES / "stabilize.sh"
        tone = "audiotestsrc num-buffers=43 ! avenc_aac ! mux."
        for sound, kind in [("", "mp4"), (tone, "mkv")]:
            with tempfile.TemporaryDirectory() as folder:
                shaky, steady = Path(folder, "in.mov"), Path(folder, f'a "b!.{kind}')
                launch("motiontestsrc shake=3 num-buffers=30"
                       " ! video/x-raw,format=I420,width=161,height=120"
                       " ! jpegenc"
                       f" ! qtmux name=mux ! filesink location={shaky} {sound}")
                # As a phone does: the video track's matrix turns it by 90 degrees.
                movie = bytearray(shaky.read_bytes())
                struct.pack_into(">5i", movie, movie.index(b"tkhd") + 44,
                                 0, 1 << 16, 0, -1 << 16, 0)
                shaky.write_bytes(movie)
                self.assertIn("steadied (", run(script, shaky, steady, "lag=20"))
                steady = steady.rename(Path(folder, "out"))

                facts = launch(f"-tv filesrc location={steady} ! decodebin"
                               " ! video/x-raw ! fakesink")
                self.assertIn("width=(int)120, height=(int)160", facts)
                self.assertNotIn("rotate-90", facts)
                self.assertEqual(len(times(steady, "video")), 30)
                if sound:
                    self.assertAlmostEqual(
                        times(steady, "audio")[-1], times(shaky, "audio")[-1],
                        delta=0.05)

                for names in [(shaky, shaky), (script, steady), (shaky, "x.avi")]:
                    refused = subprocess.run(
                        [str(script), *map(str, names)],
                        capture_output=True, text=True, timeout=300)
                    self.assertEqual(refused.returncode, 1)
                    self.assertIn("stabilize.sh: ", refused.stderr)


if __name__ == "__main__":
    unittest.main()
