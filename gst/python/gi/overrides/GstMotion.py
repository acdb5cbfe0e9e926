# SPDX-License-Identifier: LGPL-2.1-or-later
"""gst-motion's results as numpy arrays.

analyze() runs elements on a video. For a pipeline of your own, each get_
function takes a Gst.Buffer, and returns None if that has no such meta.
Results are copies, so they outlive the buffer. Fields have the names and
units of the structs in motion/results.h.
"""

from __future__ import annotations

from contextlib import closing
from typing import Any, Generator, NamedTuple, Optional

import numpy as np
from gi.module import get_introspection_module
from numpy.typing import NDArray

from _gstmotion_pipeline import Source, image_of, play, time_of

GstMotion = get_introspection_module("GstMotion")

__all__ = [
    "CameraMotionResult",
    "Frame",
    "analyze",
    "get_boxes",
    "get_camera",
    "get_camera_motion",
    "get_flow",
    "get_flow_plane",
    "get_mask",
    "get_particles",
    "get_points",
    "get_poses",
]


def _struct(size: Optional[int], **fields: Any) -> np.dtype[Any]:
    """A C struct of `size` bytes, less the reserved fields at its end."""
    layout: Any = {"names": list(fields), "formats": list(fields.values())}
    if size:
        layout["itemsize"] = size
    return np.dtype(layout, align=True)


_TRANSFORM = _struct(None, position="3f8", quaternion="4f8")
_POINT = _struct(
    80, id="i8", x="f4", y="f4", dx="f4", dy="f4", age="u4", state="i4",
    filtered="i4", velocity="2f4", sigma="2f4", measured="2f4", confidence="f4",
)
_BOX = _struct(
    112, id="i4", label="u4", state="i4", confidence="f4", rect="4f4",
    filtered="i4", velocity="4f4", sigma="4f4", measured="4f4",
)
_PARTICLE = _struct(32, box_id="i4", weight="f4", rect="4f4")
_POSE = _struct(
    560, id="i4", state="i4", reference="i4", marker_size="f4",
    filtered=_TRANSFORM, velocity="3f8", angular_velocity="3f8",
    covariance="(6,6)f8", measured=_TRANSFORM, corners="(4,2)f4",
    reprojection_error="f4", kind="i4", dictionary="i4", board_width="f4",
    board_height="f4",
)


def _array(data: Any, dtype: np.dtype[Any]) -> NDArray[Any]:
    if data is None:
        raise MemoryError("no memory for a copy of the meta")
    return np.frombuffer(data.get_data() or b"", dtype)


# PyGObject cannot read a field that is an array of structs.
GstMotion.PointsMeta.points = property(lambda meta: _array(meta.dup_points(), _POINT))
GstMotion.BoxesMeta.boxes = property(lambda meta: _array(meta.dup_boxes(), _BOX))
GstMotion.BoxesMeta.particles = property(
    lambda meta: _array(meta.dup_particles(), _PARTICLE))
GstMotion.PosesMeta.poses = property(lambda meta: _array(meta.dup_poses(), _POSE))


def get_points(buffer: Any) -> Optional[NDArray[np.void]]:
    """One MotionPoint for each point."""
    meta = GstMotion.buffer_get_motion_points_meta(buffer)
    return None if meta is None else meta.points


def get_boxes(buffer: Any) -> Optional[NDArray[np.void]]:
    """One MotionBox for each box; GLib.quark_to_string() names a label."""
    meta = GstMotion.buffer_get_motion_boxes_meta(buffer)
    return None if meta is None else meta.boxes


def get_particles(buffer: Any) -> Optional[NDArray[np.void]]:
    """One MotionParticle for each of particletrack's hypotheses."""
    meta = GstMotion.buffer_get_motion_boxes_meta(buffer)
    return None if meta is None else meta.particles


def get_poses(buffer: Any) -> Optional[NDArray[np.void]]:
    """One MotionPose for each marker or board."""
    meta = GstMotion.buffer_get_motion_poses_meta(buffer)
    return None if meta is None else meta.poses


def get_camera(
    buffer: Any,
) -> Optional[tuple[int, NDArray[np.float64], NDArray[np.float64]]]:
    """The poses' LensModel, camera matrix and distortion, as OpenCV has them."""
    meta = GstMotion.buffer_get_motion_poses_meta(buffer)
    if meta is None:
        return None
    camera = meta.camera
    matrix = [[camera.fx, 0, camera.cx], [0, camera.fy, camera.cy], [0, 0, 1]]
    distortion = camera.distortion[:camera.n_distortion]
    return camera.model, np.array(matrix), np.array(distortion)


class CameraMotionResult(NamedTuple):
    """The fields of a MotionCameraMotion and its summary, and the meta's span."""

    homography: NDArray[np.float64]
    dx: float
    dy: float
    angle: float
    scale: float
    confidence: float
    cut: bool
    model: str
    span: float


def get_camera_motion(buffer: Any) -> Optional[CameraMotionResult]:
    """The 3x3 homography takes pixels of the previous frame to this one."""
    meta = GstMotion.buffer_get_motion_egomotion_meta(buffer)
    if meta is None:
        return None
    motion = meta.motion
    summary = motion.summarize(meta.width, meta.height)
    return CameraMotionResult(
        np.reshape(motion.homography, (3, 3)),
        summary.dx, summary.dy, summary.angle, summary.scale,
        motion.confidence, bool(motion.cut),
        GstMotion.warp_model_name(motion.model), meta.span,
    )


def get_mask(buffer: Any) -> Optional[NDArray[np.uint8]]:
    """255 where something moves and 0 elsewhere, with shape (height, width)."""
    meta = GstMotion.buffer_get_motion_mask_meta(buffer)
    if meta is None:
        return None
    return _array(meta.dup_pixels(), np.dtype("u1")).reshape(meta.height, meta.width)


def get_flow(buffer: Any) -> Optional[NDArray[np.float32]]:
    """(u, v) at every pixel of the frame, with shape (height, width, 2)."""
    meta = GstMotion.buffer_get_motion_flow_meta(buffer)
    if meta is None:
        return None
    vectors = _array(meta.dup_vectors(), np.dtype("f4"))
    return vectors.reshape(meta.height, meta.width, 2)


def get_flow_plane(
    buffer: Any, plane: int
) -> Optional[tuple[NDArray[np.float32], tuple[float, float]]]:
    """A FieldPlane as it was estimated, and a cell's width and height in pixels."""
    meta = GstMotion.buffer_get_motion_flow_meta(buffer)
    if meta is None:
        return None
    data, grid = meta.dup_plane(plane)
    cells = _array(data, np.dtype("f4")).reshape(grid.height, grid.width)
    return cells, (grid.step_x, grid.step_y)


class Frame(NamedTuple):
    """A picture as it left the chain, and its results; None where it has none."""

    image: NDArray[Any]
    time: Optional[float]
    points: Optional[NDArray[np.void]]
    flow: Optional[NDArray[np.float32]]
    boxes: Optional[NDArray[np.void]]
    poses: Optional[NDArray[np.void]]
    camera_motion: Optional[CameraMotionResult]
    mask: Optional[NDArray[np.uint8]]


def analyze(
    source: Source, chain: str, fps: float = 30
) -> Generator[Frame, None, None]:
    """Runs a chain of elements, such as "lkflow ! kalmansmooth", on a video.

    `source` is a path, a URI, an iterable of grey or BGR arrays at `fps` frames
    a second, or None if the chain starts with a source of its own. An element's
    error is raised as a GLib.Error, and its warning as a RuntimeWarning. Leaving
    the loop stops the pipeline.
    """
    with closing(play(source, chain, fps)) as samples:
        for sample in samples:
            buffer = sample.get_buffer()
            yield Frame(
                image_of(sample), time_of(sample), get_points(buffer), get_flow(buffer),
                get_boxes(buffer), get_poses(buffer), get_camera_motion(buffer),
                get_mask(buffer),
            )
