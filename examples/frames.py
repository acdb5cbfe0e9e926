# SPDX-License-Identifier: LGPL-2.1-or-later
"""What the Python examples share: a pipeline as a stream of buffers."""

import sys
from typing import Any, Iterator

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstMotion", "1.0")
from gi.repository import GLib, Gst, GstMotion  # noqa: E402

__all__ = ["Gst", "GstMotion", "buffers"]


def buffers(launch: str) -> Iterator[Any]:
    """Plays a launch line that has an appsink named `sink`; exits on an error."""
    Gst.init(None)
    try:
        pipeline = Gst.parse_launch_full(launch, None, Gst.ParseFlags.FATAL_ERRORS)
    except GLib.Error as error:
        sys.exit(error.message)

    sink = pipeline.get_by_name("sink")
    pipeline.set_state(Gst.State.PLAYING)
    try:
        while True:
            failure = pipeline.get_bus().pop_filtered(Gst.MessageType.ERROR)
            if failure:
                sys.exit(failure.parse_error()[0].message)
            sample = sink.emit("try-pull-sample", Gst.SECOND // 10)
            if sample:
                yield sample.get_buffer()
            elif sink.props.eos:
                return
    finally:
        pipeline.set_state(Gst.State.NULL)
