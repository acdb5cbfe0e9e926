#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Records only while something moves, into a file for each event."""

import argparse
import collections
import contextlib
import sys
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import Gst  # noqa: E402

LEAD_IN = 25  # Frames from before motion-started, so that no entrance is lost.


class Recorder:
    def __init__(self, pattern: str, bus: Any) -> None:
        self.pattern, self.count, self.bus = pattern, 0, bus
        self.waiting: collections.deque[Any] = collections.deque(maxlen=LEAD_IN)
        self.writer: Any = None
        self.failed = False

    def on_message(self, bus: Any, message: Any) -> None:
        if message.has_name("motion-started"):
            self.writer = Gst.parse_launch(
                "appsrc name=frames format=time block=true ! videoconvert ! vp8enc "
                "deadline=1 ! webmmux offset-to-zero=true ! filesink name=file")
            self.writer.get_by_name("file").props.location = self.pattern % self.count
            listen(self.writer, "error", self.on_writer_error)
            self.writer.set_state(Gst.State.PLAYING)
        elif message.has_name("motion-stopped") and not self.failed:
            self.writer.get_by_name("frames").emit("end-of-stream")
            if not play_out(self.writer):
                print(self.pattern % self.count, flush=True)
            self.writer, self.count = None, self.count + 1

    def on_writer_error(self, bus: Any, message: Any) -> None:
        self.failed = True
        self.writer.get_by_name("frames").emit("end-of-stream")  # Frees on_frame.
        self.bus.post(message.copy())

    def on_frame(self, sink: Any) -> Any:
        # A copy, since a camera has only a few buffers.
        sample = sink.emit("pull-sample")
        self.waiting.append(
            Gst.Sample.new(sample.get_buffer().copy_deep(), sample.get_caps()))
        while self.writer and self.waiting:
            frames = self.writer.get_by_name("frames")
            frames.emit("push-sample", self.waiting.popleft())
        return Gst.FlowReturn.OK


def listen(pipeline: Any, kind: str, handler: Any) -> None:
    """In the thread that posts, so that messages come in step with the frames."""
    pipeline.get_bus().enable_sync_message_emission()
    pipeline.get_bus().connect(f"sync-message::{kind}", handler)


def play_out(pipeline: Any) -> Any:
    """Waits for the end, and returns the error's text or None."""
    try:
        while not (end := pipeline.get_bus().timed_pop_filtered(
                Gst.SECOND // 10, Gst.MessageType.EOS | Gst.MessageType.ERROR)):
            pass
        failed = end.type == Gst.MessageType.ERROR
        return end.parse_error()[0].message if failed else None
    finally:
        pipeline.set_state(Gst.State.NULL)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--source", default="v4l2src ! decodebin")
    parser.add_argument("--files", default="motion-%03d.webm")
    args = parser.parse_args()

    Gst.init(None)
    pipeline = Gst.parse_launch(
        f"{args.source} ! videoconvert ! motiondetect ! "
        "appsink name=sink emit-signals=true sync=false")
    recorder = Recorder(args.files, pipeline.get_bus())
    pipeline.get_by_name("sink").connect("new-sample", recorder.on_frame)
    listen(pipeline, "element", recorder.on_message)
    pipeline.set_state(Gst.State.PLAYING)
    sys.exit(play_out(pipeline))


if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        main()
