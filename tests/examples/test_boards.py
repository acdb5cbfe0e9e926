# SPDX-License-Identifier: LGPL-2.1-or-later
"""From make_marker.py's board, through a known lens and lenscalibrate, to a file
that OpenCV reads."""

import contextlib
import io
import re
import runpy
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path
from unittest import mock

import cv2
import numpy as np

SCRIPT = Path(__file__).resolve().parents[2] / "examples/make_marker.py"
WIDTH, HEIGHT = 400, 300
CAMERA = np.array([[380, 0, 204], [0, 381, 146], [0, 0, 1.0]])
DISTORTION = np.array([-0.2, 0.05, 0, 0, 0])
PIXELS_PER_MM = 4
# A rotation vector, then a position in board widths.
POSES = [
    (0.5, 0, 0, 0, 0, 1.2), (-0.5, 0.1, 1.6, 0, 0, 1.3), (0, 0.5, 0.2, -0.2, -0.1, 1.3),
    (0.2, -0.5, 3, 0.2, 0.1, 1.3), (-0.3, -0.4, 0, 0.2, -0.1, 1.3),
]


def printed(*arguments):
    """The SVG's squares, as a picture."""
    with mock.patch.object(sys, "argv", ["make_marker.py", *arguments]):
        with contextlib.redirect_stdout(io.StringIO()) as svg:
            runpy.run_path(str(SCRIPT), run_name="__main__")

    def pixels(pattern):
        found = np.array(re.findall(pattern, svg.getvalue()), float)
        return np.round(PIXELS_PER_MM * found).astype(int)

    [(width, height)] = pixels(r'width="(\S+)mm" height="(\S+)mm"')
    paper = np.full((height, width), 220, np.uint8)
    for left, top, right, bottom in pixels(r"M(\S+) (\S+?)H(\S+?)V(\S+?)H"):
        paper[top:bottom, left:right] = 30
    return paper


def film(paper):
    pixels = np.mgrid[:WIDTH, :HEIGHT].T.reshape(-1, 1, 2).astype(np.float32)
    rays = cv2.undistortPointsIter(
        pixels, CAMERA, DISTORTION, None, None, (cv2.TERM_CRITERIA_COUNT, 10, 0))
    height, width = paper.shape
    to_board = np.array([[1, 0, -width / 2], [0, 1, -height / 2], [0, 0, width]])
    paper = cv2.GaussianBlur(paper, (0, 0), width / 400)
    for pose in np.array(POSES):
        view = np.column_stack([cv2.Rodrigues(pose[:3])[0][:, :2], pose[3:]])
        places = cv2.perspectiveTransform(rays, np.linalg.inv(view @ to_board))
        yield cv2.remap(paper, places.reshape(HEIGHT, WIDTH, 2), None,
                        cv2.INTER_LINEAR, borderValue=128)


class Boards(unittest.TestCase):
    def check(self, paper, board, dictionary="4x4-50"):
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, "in").write_bytes(np.array(list(film(paper))).tobytes())
            subprocess.run(
                "gst-launch-1.0 -q filesrc location=in ! rawvideoparse format=gray8 "
                f"width={WIDTH} height={HEIGHT} ! lenscalibrate board={board} "
                f"dictionary={dictionary} location=out.yml ! fakesink".split(),
                cwd=folder, check=True, timeout=300)
            file = cv2.FileStorage(f"{folder}/out.yml", cv2.FILE_STORAGE_READ)
        self.assertEqual(file.getNode("distortion_model").string(), "plumb_bob")
        self.assertEqual(file.getNode("image_width").real(), WIDTH)
        self.assertEqual(file.getNode("views").real(), len(POSES))
        np.testing.assert_allclose(file.getNode("camera_matrix").mat(), CAMERA, atol=2)
        self.assertAlmostEqual(
            file.getNode("distortion_coefficients").mat()[0, 0], -0.2, delta=0.02)

    def test_chessboard(self):
        board = "chessboard,columns=7,rows=6,square=0.02"
        self.check(printed("--board", board), board)

    def test_inverted_charuco_with_a_white_first_square(self):
        """It is a larger board without its top row."""
        size = "charuco,columns=6,square=0.024,marker=0.018"
        paper = printed("--board", f"{size},rows=6")[24 * PIXELS_PER_MM:]
        paper[:12 * PIXELS_PER_MM] = 220
        self.check(255 - paper, f"{size},rows=5,first-id=3")

    def test_grid(self):
        board = "grid,columns=4,rows=3,marker=0.028,gap=0.007"
        paper = printed("--board", board, "--dictionary", "5x5-50")
        self.check(paper, board, "5x5-50")

    def test_aprilgrid(self):
        board = "aprilgrid,columns=3,rows=3,marker=0.04,gap=0.012"
        paper = printed("--board", board, "--dictionary", "apriltag-36h11")
        self.check(paper, board, "apriltag-36h11")

        # Tag 0 is at the bottom left, with the code that AprilTag publishes.
        cells = paper[4 * 138:4 * 162:16, 4 * 34:4 * 58:16] > 128
        self.assertEqual(int("".join(map(str, 1 * cells.ravel())), 2), 0xD5D628584)

    def test_a_mistake_is_named(self):
        for board, words in [
            ("grid,columns=8,rows=8,marker=0.02,gap=0.01", "ids 0 to 49"),
            ("chessboard,columns=9,rows=3,square=0.02", "4 to 64 columns and rows"),
            ("aprilgrid,columns=6,rows=6,marker=0.088,gap=0.3", "tagSpacing"),
        ]:
            with contextlib.redirect_stderr(io.StringIO()) as message:
                with self.assertRaises(SystemExit):
                    printed("--board", board)
            self.assertIn(words, message.getvalue())


if __name__ == "__main__":
    unittest.main()
