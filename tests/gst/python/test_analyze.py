# SPDX-License-Identifier: LGPL-2.1-or-later
"""GstMotion.analyze() on arrays and files whose motion is known."""

import itertools
import os
import struct
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import gi
import numpy as np

gi.require_version("GstMotion", "1.0")
from gi.repository import GLib, GstMotion  # noqa: E402

BLOCKS = np.random.default_rng(1).integers(0, 256, (40, 60, 3), "u1")
TEXTURE = BLOCKS.repeat(4, 0).repeat(4, 1)
SCENE = "motiontestsrc num-buffers=6 ! video/x-raw,width=160,height=120"


def pan(count, channels=0, width=101):
    """The picture moves 2 px left and 1 px up in each frame."""
    return [TEXTURE[i:i + 75, 2 * i:2 * i + width, channels] for i in range(count)]


def launch(line):
    subprocess.run(["gst-launch-1.0", "-q", *line.split()], check=True, timeout=300)


class Arrays(unittest.TestCase):
    def test_each_layout_gives_its_flow_and_its_pixels_back(self):
        colour = pan(2, slice(3))
        for frames in [
            pan(2), pan(2, width=102), colour, pan(2, slice(1)),
            [np.dstack([frame, np.full((75, 101), 255, "u1")]) for frame in colour],
            [np.asfortranarray(frame) for frame in colour],
            [(frame * np.uint16(257)).astype(">u2") for frame in pan(2)],
            np.array(pan(2)),
        ]:
            first, second = GstMotion.analyze(frames, "farnebackflow")
            self.assertIsNone(first.flow)
            self.assertIsNone(second.points)
            self.assertEqual(second.flow.shape, (*frames[1].shape[:2], 2))
            np.testing.assert_allclose(
                np.median(second.flow, axis=(0, 1)), [-2, -1], atol=0.05)
            np.testing.assert_array_equal(second.image, frames[1].squeeze())

    def test_look_ahead_gives_every_frame_its_time_and_velocity(self):
        frames = list(GstMotion.analyze(
            iter(pan(12)), "lkflow ! kalmansmooth lag=8 ! cameramotion",
            fps=np.float32(12.5)))
        np.testing.assert_allclose(
            [frame.time for frame in frames], np.arange(12) / 12.5)
        np.testing.assert_allclose(
            np.median(frames[6].points["velocity"], axis=0), [-25, -12.5], atol=0.5)
        self.assertAlmostEqual(frames[6].camera_motion.dx, -2, delta=0.05)

    def test_the_mask_covers_what_moves(self):
        frames = [TEXTURE[:120, :160, 0] // 4 for _ in range(12)]
        for i, frame in enumerate(frames[5:]):
            frame[40:80, 10 * i:10 * i + 30] = 255
        *_, last = GstMotion.analyze(frames, "motiondetect")
        self.assertLess(np.mean((last.mask == 255) != (frames[-1] == 255)), 0.02)
        np.testing.assert_allclose(last.boxes["rect"], [[60, 40, 30, 40]], atol=3)

    def test_a_slow_branch_may_finish(self):
        with tempfile.NamedTemporaryFile() as file:
            list(GstMotion.analyze(
                pan(5), "tee name=t ! queue ! identity sleep-time=50000 ! motionenc ! "
                f"filesink location={file.name} async=false t. ! queue"))
            self.assertEqual(len(file.readlines()), 5)

    def test_what_is_no_video_is_refused(self):
        [picture] = pan(1, slice(3))
        for source, kind, words in [
            ([picture / 255], TypeError, "Frame 0 is float64"),
            ([picture.astype("u2")], TypeError, "uint16 if it is grey"),
            ([picture[..., :2]], ValueError, r"shape \(75, 101, 2\)"),
            ([picture[:0]], ValueError, "shape"),
            ([None], ValueError, "is None, not an array"),
            (picture, ValueError, "one picture"),
            (picture[..., 0], ValueError, "shape"),
            (5, TypeError, "not iterable"),
        ]:
            with self.assertRaisesRegex(kind, words):
                list(GstMotion.analyze(source, "lkflow"))
        for fps in [0, -1, float("nan"), float("inf")]:
            with self.assertRaisesRegex(ValueError, "fps"):
                list(GstMotion.analyze([picture], "lkflow", fps))

    def test_frames_before_a_bad_one_come_out(self):
        frames = GstMotion.analyze([*pan(3), "text"], "lkflow ! kalmansmooth lag=5")
        self.assertEqual(len(list(itertools.islice(frames, 3))), 3)
        with self.assertRaisesRegex(ValueError, "Frame 3"):
            next(frames)

    def test_a_change_of_size_is_told(self):
        with self.assertWarnsRegex(RuntimeWarning, "Frame 1 is 90x75"):
            _, second = GstMotion.analyze(pan(1) + pan(1, width=90), "farnebackflow")
        self.assertEqual(second.image.shape, (75, 90))

    def test_an_elements_error_is_raised(self):
        for chain, words in [
            ("particletrack boxes=1,2,3", "boxes"),
            ("particletrack boxes=900,900,10,10", "outside"),
            ("motionimport location=missing.csv", "missing.csv"),
            ("lkflow colour=red", "colour"),
            ("lkflew", "lkflew"),
            ("lkflow ! motionenc", "link"),
        ]:
            with self.assertRaisesRegex(GLib.Error, words):
                list(GstMotion.analyze(pan(3), chain))

    def test_leaving_the_loop_stops_the_pipeline(self):
        with tempfile.NamedTemporaryFile() as file:
            def descriptors():
                return sum(
                    os.path.realpath(path) == file.name
                    for path in Path("/proc/self/fd").iterdir())

            for _ in GstMotion.analyze(
                itertools.cycle(pan(4)),
                f"tee name=t ! queue ! filesink location={file.name} t. ! queue",
            ):
                self.assertEqual(descriptors(), 2)
                break
            self.assertEqual(descriptors(), 1)


class Files(unittest.TestCase):
    def setUp(self):
        folder = tempfile.TemporaryDirectory()
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)

    def test_a_phones_video_comes_upright_by_path_or_uri(self):
        launch(
            f"{SCENE} ! jpegenc ! qtmux name=mux ! "
            f"filesink location={self.folder}/a.mov audiotestsrc num-buffers=9 ! mux.")
        movie = bytearray((self.folder / "a.mov").read_bytes())
        matrix = movie.index(b"tkhd") + 44
        struct.pack_into(">5i", movie, matrix, 0, 1 << 16, 0, -1 << 16, 0)
        path = self.folder / "a ! 'b' #%20.mov"
        path.write_bytes(movie)
        truth = list(GstMotion.analyze(None, SCENE))
        for source in [path, str(path), path.as_uri()]:
            frames = list(GstMotion.analyze(source, "lkflow"))
            np.testing.assert_allclose(
                [frame.time for frame in frames], np.arange(6) / 30, atol=1e-3)
            turned = np.rot90(truth[5].image, -1).astype(int)
            self.assertLess(abs(frames[5].image - turned).mean(), 8)
            self.assertGreater(len(frames[5].points), 20)

    def test_a_codec_that_needs_a_parser_is_decoded(self):
        launch(
            f"{SCENE},format=I420 ! avenc_mpeg4 ! avimux ! "
            f"filesink location={self.folder}/a.avi")
        frames = list(GstMotion.analyze(self.folder / "a.avi", "farnebackflow"))
        self.assertEqual([frame.flow is None for frame in frames], [True] + 5 * [False])

    def test_a_file_with_no_video_is_refused(self):
        launch(
            "audiotestsrc num-buffers=2 ! wavenc ! "
            f"filesink location={self.folder}/a.wav")
        (self.folder / "empty").touch()
        for name, kind in [
            ("missing", FileNotFoundError), (".", IsADirectoryError),
            ("empty", GLib.Error),
        ]:
            with self.assertRaises(kind):
                list(GstMotion.analyze(self.folder / name, "lkflow"))
        with self.assertRaisesRegex(GLib.Error, "no video.*PCM audio"):
            list(GstMotion.analyze(self.folder / "a.wav", "lkflow"))
        with self.assertRaisesRegex(ValueError, "'a.png', not an array"):
            list(GstMotion.analyze(["a.png", "b.png"], "lkflow"))

    def test_an_elements_warning_is_passed_on(self):
        (self.folder / "late.csv").write_text("frame,id,x,y\n500,1,2,3\n")
        with self.assertWarnsRegex(RuntimeWarning, "No results were attached"):
            list(GstMotion.analyze(
                pan(2), f"motionimport location={self.folder}/late.csv"))


class Import(unittest.TestCase):
    def test_an_old_numpy_and_an_unfinished_loop_let_python_exit(self):
        """In numpy 1.21, np.dtype takes no subscript."""
        subprocess.run([sys.executable, "-c", """if True:
            import gi, numpy as np, numpy.typing
            np.dtype = (lambda real: lambda *a, **k: real(*a, **k))(np.dtype)
            gi.require_version("GstMotion", "1.0")
            from gi.repository import GstMotion
            frames = GstMotion.analyze(None, "motiontestsrc ! lkflow")
            assert len(next(frames).points) > 20
            """], check=True, timeout=300)


if __name__ == "__main__":
    unittest.main()
