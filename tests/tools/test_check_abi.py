#!/usr/bin/python3
"""Shows check_abi.py edited copies of the headers, beside the build in $BUILD."""

import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
RESULTS = "include/motion/results.h"
META = "include/gst/motion/gstmotionboxesmeta.h"
RESERVED = r"uint32_t reserved\[(\d+)\];(\n\} MotionBox;)"
PADDING = r"gpointer _gst_reserved\[(.*)\];"
STATE_NAME = r"MOTION_API const char \*motion_state_name \(MotionState state\);"

# A file, a pattern in it, and its replacement.
Edit = tuple[str, str, str]

ALLOWED: list[Edit] = [
    (RESULTS, RESERVED, r"float added; uint32_t reserved[\1 - 1];\2"),
    (META, PADDING, r"union { gint64 added; gpointer _gst_reserved[\1]; };"),
    (RESULTS, r"\} MotionState;", r"MOTION_STATE_ADDED, \g<0>"),
    (RESULTS, r"\(MotionState state\)", "(MotionState renamed)"),
    (RESULTS, "G_END_DECLS", r"typedef struct MotionOpaque MotionOpaque; \g<0>"),
]

REFUSED: list[tuple[Edit, str]] = [
    ((RESULTS, RESERVED, r"float added; \g<0>"), "size changed"),
    ((META, PADDING, r"gpointer added; \g<0>"), "size changed"),
    ((RESULTS, r"(float dx;)(.*\n *)(float dy;)", r"\3\2\1"), "offset changed"),
    ((RESULTS, "float weight;", "int32_t weight;"), "float weight"),
    ((RESULTS, "uint32_t age;", "int32_t age;"), "uint32_t age"),
    ((META, r"MotionBox \*boxes;", "MotionPoint *boxes;"), "boxes"),
    ((RESULTS, "uint32_t age;", "uint32_t frames;"), "lost its field age"),
    (("include/motion/image.h", "bool limited_range;", r"\g<0> bool padding;"),
     "padding"),
    ((RESULTS, "MOTION_STATE_LOST,", ""), "MOTION_STATE_LOST"),
    (("include/motion/core.h", "MOTION_ERROR_LIMIT,", r"MOTION_ERROR_ADDED, \g<0>"),
     "MOTION_ERROR_LIMIT"),
    ((RESULTS, STATE_NAME, ""), "motion_state_name"),
    ((RESULTS, r"\(MotionState state\)", "(double state)"), "motion_state_name"),
    ((META, r"gint width,", "gint added, gint width,"), "add_motion_boxes_meta"),
    (("include/motion/core.h", "#define MOTION_MAX_FRAME_SIDE.*", ""), "macro"),
    ((RESULTS, "G_END_DECLS", r"MOTION_API void motion_added (void); \g<0>"),
     'motion_added is new, and needs a "Since:"'),
    ((RESULTS, "G_END_DECLS", r"typedef struct { int a; } MotionAdded; \g<0>"),
     "G_STATIC_ASSERT (sizeof (MotionAdded) == 4)"),
]


def check(*edits: Edit) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as copy:
        for folder in ("include", "lib/core", "gst/meta"):
            shutil.copytree(ROOT / folder, Path(copy, folder))
        for name, pattern, replacement in edits:
            path = Path(copy, name)
            text, count = re.subn(pattern, replacement, path.read_text(), count=1)
            assert count == 1, f"{name} has no {pattern}"
            path.write_text(text)
        return subprocess.run(
            [ROOT / "tools/check_abi.py", os.environ["BUILD"], copy],
            capture_output=True, text=True)


class Libraries(unittest.TestCase):
    def test_additions_pass(self) -> None:
        done = check(*ALLOWED)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_each_break_is_refused(self) -> None:
        for edit, words in REFUSED:
            with self.subTest(edit=edit):
                done = check(edit)
                self.assertEqual(done.returncode, 1)
                self.assertIn(words, done.stderr)
                self.assertNotIn("Traceback", done.stderr)

    def test_a_new_function_needs_only_to_be_exported(self) -> None:
        added = r"/* Since: 9.0 */\nMOTION_API void motion_added (void); \g<0>"
        done = check((RESULTS, "G_END_DECLS", added))
        self.assertEqual(
            (done.returncode, done.stderr),
            (1, "lib/libmotion-1.0.so does not export motion_added\n"))


if __name__ == "__main__":
    unittest.main()
