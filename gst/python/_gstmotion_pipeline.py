# SPDX-License-Identifier: LGPL-2.1-or-later
"""Plays a file or arrays through a chain of elements, for GstMotion.analyze().

It polls, and connects no signal: a streaming thread that calls into Python
while the interpreter exits dies holding its locks.
"""

from __future__ import annotations

import math
import os
import re
import time
import warnings
import weakref
from fractions import Fraction
from typing import Any, Generator, Iterable, Iterator, Optional, Union

import gi
import numpy as np
from numpy.typing import NDArray

gi.require_version("GstVideo", "1.0")
from gi.repository import Gst, GstVideo  # noqa: E402

Source = Union[str, "os.PathLike[str]", Iterable[Any], None]

# A format's sample type and number of channels.
_LAYOUTS = {
    "BGR": ("u1", 3), "BGRA": ("u1", 4), "GRAY8": ("u1", 1), "GRAY16_LE": ("<u2", 1),
}
_POLL_NANOSECONDS = 10_000_000
# Without (ANY), a stream that has a parser before its decoder is discarded.
_DECODER = (
    'uridecodebin name=analyze_source caps="video/x-raw(ANY)" expose-all-streams=false '
    "! videoconvert ! videoflip video-direction=auto ! videoconvert !"
)
_FEEDER = "appsrc name=analyze_source format=time ! videoconvert !"


def _format_of(image: NDArray[Any], number: int) -> str:
    if image.ndim == 0:
        raise ValueError(
            f"Frame {number} is {image.item()!r}, not an array of pixels. Read a "
            "picture's file first, as cv2.imread() does.")
    channels = {2: 1, 3: image.shape[-1]}.get(image.ndim)
    if channels not in (1, 3, 4) or image.size == 0:
        raise ValueError(
            f"Frame {number} has the shape {image.shape}. A frame is (height, width), "
            "or (height, width, 3) for BGR, or (height, width, 4) for BGRA.")
    for name, (dtype, wanted) in _LAYOUTS.items():
        if (image.dtype.newbyteorder("<"), channels) == (np.dtype(dtype), wanted):
            return name
    raise TypeError(
        f"Frame {number} is {image.dtype}, whose black and white are unknown. Give "
        "uint8, or uint16 if it is grey: for 0 to 1, (255 * frame).astype('uint8').")


def _samples_of(images: Iterable[Any], rate: Fraction) -> Iterator[Any]:
    size = None
    for number, image in enumerate(map(np.asarray, images)):
        name = _format_of(image, number)
        height, width = image.shape[:2]
        if size not in (None, (width, height)):
            warnings.warn(
                f"Frame {number} is {width}x{height}, unlike the one before it, so "
                "the analysis starts afresh.", RuntimeWarning)
        size = width, height

        pixels = np.ascontiguousarray(image, _LAYOUTS[name][0])
        rows = pixels.reshape(height, -1).view("u1")
        # GStreamer starts each row of these formats at a multiple of four bytes.
        rows = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 4)))
        buffer = Gst.Buffer.new_wrapped(rows.tobytes())
        buffer.pts = int(number * Gst.SECOND / rate)
        buffer.duration = int(Gst.SECOND / rate)
        caps = Gst.Caps.from_string(
            f"video/x-raw,format={name},width={width},height={height},"
            f"framerate={rate.numerator}/{rate.denominator}")
        yield Gst.Sample.new(buffer, caps, None, None)


def image_of(sample: Any) -> NDArray[Any]:
    """A copy of the pixels of a sample that play() gave."""
    video = GstVideo.VideoInfo.new_from_caps(sample.get_caps())
    width, height = video.width, video.height
    dtype, channels = _LAYOUTS[video.finfo.name]
    row_bytes = width * channels * np.dtype(dtype).itemsize
    data = sample.get_buffer().extract_dup(0, video.size)
    rows = np.frombuffer(data, "u1").reshape(height, -1)[:, :row_bytes].copy()
    shape = (height, width, channels) if channels > 1 else (height, width)
    return rows.view(dtype).reshape(shape)


def time_of(sample: Any) -> Optional[float]:
    """Its stream time in seconds."""
    pts = sample.get_buffer().pts
    ticks = sample.get_segment().to_stream_time(Gst.Format.TIME, pts)
    return None if ticks == Gst.CLOCK_TIME_NONE else float(ticks / Gst.SECOND)


def _uri_of(location: str) -> str:
    if "://" in location and Gst.uri_is_valid(location):
        return location
    # For Python's own errors: a missing file, a folder, no permission.
    with open(location, "rb"):
        return str(Gst.filename_to_uri(location))


def _build(source: Source, chain: str, fps: float) -> tuple[Any, Any]:
    """The pipeline, and the samples to feed it or None."""
    def parse(head: str, formats: Iterable[str]) -> Any:
        return Gst.parse_launch_full(
            f"{head} {chain.strip() or 'identity'} ! videoconvert ! "
            f"video/x-raw,format={{{','.join(formats)}}} ! "
            "appsink name=analyze_sink sync=false async=false max-buffers=2",
            None, Gst.ParseFlags.FATAL_ERRORS)

    if source is None:
        return parse("", ["BGR"]), None
    if isinstance(source, (str, bytes, os.PathLike)):
        uri = _uri_of(os.fsdecode(source))
        pipeline = parse(_DECODER, ["BGR"])
        pipeline.get_by_name("analyze_source").props.uri = uri
        return pipeline, None

    # Its rows would pass for frames three pixels wide.
    if isinstance(source, np.ndarray) and source.ndim == 3 and source.shape[2] <= 4:
        raise ValueError("The source is one picture. Give a list of frames.")
    if not (math.isfinite(fps) and 1e-3 <= fps <= 1e6):
        raise ValueError(f"fps is {fps}; it must be from 0.001 to 1,000,000.")
    rate = Fraction(float(fps)).limit_denominator(1001)
    return parse(_FEEDER, _LAYOUTS), _samples_of(iter(source), rate)


def _find_end(pipeline: Any) -> Any:
    """Passes on the warnings, and returns the message that ends the run, if any."""
    kind = Gst.MessageType
    while message := pipeline.get_bus().pop():
        if message.type == kind.LATENCY:
            pipeline.recalculate_latency()
        elif message.type == kind.WARNING:
            warnings.warn(message.parse_warning()[0].message, RuntimeWarning)
        elif message.type in (kind.ERROR, kind.EOS):
            return message
    return None


def _error_of(message: Any) -> Any:
    error, details = message.parse_error()
    # The decoder says that a plug-in is missing even if the file is only sound.
    if (message.src.name == "analyze_source"
            and error.matches(Gst.CoreError.quark(), Gst.CoreError.MISSING_PLUGIN)):
        streams = ", ".join(re.findall(r"Missing decoder: (.+?) \(", details))
        error.message = (
            "The source has no video that GStreamer can decode. "
            f"It holds: {streams or 'nothing known'}.")
    return error


def play(source: Source, chain: str, fps: float) -> Generator[Any, None, None]:
    """The Gst.Samples that leave the chain. Those before a fault come first."""
    Gst.init(None)
    pipeline, feed = _build(source, chain, fps)
    feeder, sink = map(pipeline.get_by_name, ["analyze_source", "analyze_sink"])
    refused: Optional[BaseException] = None
    # This also runs at exit, while GStreamer can still be called.
    stop = weakref.finalize(sink, pipeline.set_state, Gst.State.NULL)
    try:
        pipeline.set_state(Gst.State.PLAYING)
        while not (end := _find_end(pipeline)):
            hungry = feed is not None and feeder.props.current_level_bytes == 0
            sample = sink.emit("try-pull-sample", 0 if hungry else _POLL_NANOSECONDS)
            if sample:
                yield sample
            elif sink.props.eos:  # Another branch has yet to finish.
                time.sleep(_POLL_NANOSECONDS / Gst.SECOND)
            elif hungry:
                try:
                    feeder.emit("push-sample", next(feed))
                except Exception as error:
                    refused = None if isinstance(error, StopIteration) else error
                    feeder.emit("end-of-stream")
                    feed = None

        while sample := sink.emit("try-pull-sample", 0):
            yield sample
        if end.type == Gst.MessageType.ERROR:
            raise _error_of(end)
        if refused:
            raise refused
    finally:
        stop()
