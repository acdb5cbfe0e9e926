# SPDX-License-Identifier: LGPL-2.1-or-later
"""The numpy arrays against the typelib's structs and against motionenc."""

import gc
import json
import unittest
from typing import Any

import gi
import numpy as np

gi.require_version("Gst", "1.0")
gi.require_version("GstMotion", "1.0")
from gi.repository import GLib, Gst, GstMotion  # noqa: E402

Gst.init(None)

SCENE = "motiontestsrc truth=true num-buffers=4 ! video/x-raw,width=322,height=241"
ANALYSIS = f"{SCENE} ! lkflow ! farnebackflow downscale=4 ! particletrack"


def last_buffer(launch: str) -> Any:
    pipeline = Gst.parse_launch(f"{launch} ! appsink name=sink sync=false")
    pipeline.set_state(Gst.State.PLAYING)
    sink, buffer = pipeline.get_by_name("sink"), None
    while sample := sink.emit("try-pull-sample", 60 * Gst.SECOND):
        buffer = sample.get_buffer()
    pipeline.set_state(Gst.State.NULL)
    return buffer


def last_encoded(launch: str, kind: str) -> bytes:
    buffer = last_buffer(f"{launch} ! motionenc format={kind}")
    return bytes(buffer.extract_dup(0, buffer.get_size()))


class Metas(unittest.TestCase):
    def test_arrays_are_laid_out_as_the_structs(self) -> None:
        buffer = last_buffer(ANALYSIS)
        for array, struct in [
            (GstMotion.get_points(buffer), GstMotion.Point),
            (GstMotion.get_boxes(buffer), GstMotion.Box),
            (GstMotion.get_particles(buffer), GstMotion.Particle),
            (GstMotion.get_poses(buffer), GstMotion.Pose),
            (GstMotion.get_poses(buffer)["measured"], GstMotion.Transform),
        ]:
            offsets = {
                field.get_name(): field.get_offset()
                for field in struct.__info__.get_fields()
                if field.get_name() != "reserved"
            }
            self.assertGreater(len(array), 0)
            self.assertEqual(array.itemsize, struct.__info__.get_size())
            self.assertEqual(
                {name: field[1] for name, field in array.dtype.fields.items()}, offsets)

    def test_arrays_hold_what_motionenc_writes(self) -> None:
        launch = f"{ANALYSIS} ! kalmansmooth"
        written, buffer = json.loads(last_encoded(launch, "json")), last_buffer(launch)
        points, boxes = GstMotion.get_points(buffer), GstMotion.get_boxes(buffer)
        poses = GstMotion.get_poses(buffer)
        del buffer
        gc.collect()

        def compare(found: Any, kind: str, *keys: str) -> None:
            wanted = [[item[key] for key in keys] for item in written[kind]]
            np.testing.assert_allclose(np.ravel(found), np.ravel(wanted), atol=1e-3)

        for key in ["id", "x", "y", "dx", "dy", "age", "velocity"]:
            compare(points[key], "points", key)
        compare(boxes["id"], "boxes", "id")
        compare(boxes["confidence"], "boxes", "confidence")
        compare(boxes["rect"], "boxes", "x", "y", "width", "height")
        compare(poses["id"], "poses", "id")
        compare(poses["filtered"]["position"], "poses", "position")
        compare(poses["filtered"]["quaternion"], "poses", "quaternion")
        self.assertEqual(
            GLib.quark_to_string(boxes["label"][0]), written["boxes"][0]["label"])

    def test_flow_is_what_motionenc_writes(self) -> None:
        vectors = last_encoded(ANALYSIS, "flo")[12:]
        written = np.frombuffer(vectors, "<f4").reshape(241, 322, 2)
        flow = GstMotion.get_flow(last_buffer(ANALYSIS))
        self.assertGreater(np.abs(flow).max(), 1)
        np.testing.assert_array_equal(flow, written)

    def test_planes_are_on_the_estimators_grid(self) -> None:
        buffer = last_buffer(ANALYSIS)
        confidence, step = GstMotion.get_flow_plane(
            buffer, GstMotion.FieldPlane.CONFIDENCE)
        self.assertEqual((confidence.shape, step), ((61, 81), (4, 4)))
        self.assertTrue(((confidence > 0) & (confidence <= 1)).all())

        buffer = last_buffer(SCENE)
        v, _ = GstMotion.get_flow_plane(buffer, GstMotion.FieldPlane.V)
        np.testing.assert_array_equal(v, GstMotion.get_flow(buffer)[..., 1])

    def test_the_camera_projects_a_pose_into_its_corners(self) -> None:
        buffer = last_buffer(SCENE)
        model, matrix, distortion = GstMotion.get_camera(buffer)
        pose = GstMotion.get_poses(buffer)[0]
        centre = matrix @ pose["filtered"]["position"]
        self.assertEqual(model, GstMotion.LensModel.PINHOLE)
        self.assertEqual(pose["kind"], GstMotion.PoseKind.MARKER)
        self.assertEqual(GstMotion.dictionary_name(int(pose["dictionary"])), "4x4-50")
        self.assertFalse(distortion.any())
        np.testing.assert_allclose(
            centre[:2] / centre[2], pose["corners"].mean(axis=0), atol=2)

    def test_camera_motion_is_what_motionenc_writes(self) -> None:
        launch = f"{SCENE} ! cameramotion"
        written = json.loads(last_encoded(launch, "json"))
        wanted = written["camera_motion"]
        motion = GstMotion.get_camera_motion(last_buffer(launch))
        np.testing.assert_array_equal(motion.homography.ravel(), wanted["homography"])
        for key in ["dx", "dy", "angle", "scale", "confidence"]:
            self.assertAlmostEqual(getattr(motion, key), wanted[key], delta=1e-4)
        self.assertEqual((motion.cut, motion.model), (False, "homography"))
        self.assertAlmostEqual(motion.span, written["camera_motion_span"])
        self.assertIsNone(GstMotion.get_camera_motion(Gst.Buffer.new()))

    def test_the_mask_is_what_motionenc_writes(self) -> None:
        launch = (
            "motiontestsrc truth=true num-buffers=1 ! video/x-raw,width=90,height=60")
        mask = GstMotion.get_mask(last_buffer(launch))
        self.assertEqual(
            last_encoded(launch, "pgm"), b"P5\n90 60\n255\n" + mask.tobytes())
        self.assertEqual((mask.shape, set(mask.ravel())), ((60, 90), {0, 255}))
        written = json.loads(last_encoded(launch, "json"))
        self.assertAlmostEqual(written["mask"]["coverage"], mask.mean() / 255, 6)
        [frame] = GstMotion.analyze(None, launch)
        np.testing.assert_array_equal(frame.mask, mask)
        self.assertIsNone(GstMotion.get_mask(Gst.Buffer.new()))

    def test_absent_is_none_and_empty_is_empty(self) -> None:
        bare = Gst.Buffer.new()
        for name in ["points", "boxes", "particles", "poses", "camera", "flow"]:
            self.assertIsNone(getattr(GstMotion, f"get_{name}")(bare))
        self.assertIsNone(GstMotion.get_flow_plane(bare, GstMotion.FieldPlane.U))

        black = last_buffer("videotestsrc pattern=black num-buffers=2 ! lkflow")
        self.assertEqual(GstMotion.get_points(black)["x"].shape, (0,))


if __name__ == "__main__":
    unittest.main()
