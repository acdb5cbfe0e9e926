#!/usr/bin/python3
"""Shows check_layers.py a small tree, with one fault at a time."""

import subprocess
import tempfile
import unittest
from pathlib import Path

CHECK = Path(__file__).resolve().parents[2] / "tools/check_layers.py"
LAYERS = ["lib/core", "lib/image", "lib/scene", "gst/base", "gst/elements"]
TABLE = "".join(f"| `{layer}` | |\n" for layer in LAYERS)
TREE = {
    "docs/architecture.md": TABLE,
    "lib/core/a.h": "#include <glib.h>",
    "lib/image/b.h": '#include "core/a.h"',
    "lib/scene/c.h": "",
    "gst/base/d.h": "#include <gst/gst.h>\n#include <motion/core.h>",
    "gst/elements/e.c": '#include "base/d.h"\n#include "scene/c.h"',
}
FAULTS = [
    ("lib/core/x.c", '#include "image/b.h"', "lib/image comes after lib/core"),
    ("lib/core/deep/x.cpp", '# include "../../image/b.h"', "comes after"),
    ("lib/core/x.h", "#include <image/b.h>", "comes after"),
    ("lib/image/x.c", "#include <gst/gst.h>", "knows nothing of GStreamer"),
    ("gst/base/x.c", '#include "core/a.h"', "private to libmotion"),
    ("gst/base/x.c", '#include "absent.h"', "not in lib/ or gst/"),
    ("lib/other/x.c", "", "lib/other is not in docs/architecture.md"),
    ("docs/architecture.md", TABLE + "| `lib/gone` | |", "there is no lib/gone"),
]


def check(files: dict[str, str]) -> subprocess.CompletedProcess[str]:
    with tempfile.TemporaryDirectory() as root:
        for name, text in files.items():
            Path(root, name).parent.mkdir(parents=True, exist_ok=True)
            Path(root, name).write_text(text)
        return subprocess.run([CHECK, root], capture_output=True, text=True)


class Layers(unittest.TestCase):
    def test_includes_that_point_one_way_pass(self) -> None:
        done = check(TREE)
        self.assertEqual((done.returncode, done.stderr), (0, ""))

    def test_each_fault_is_refused(self) -> None:
        for name, text, words in FAULTS:
            with self.subTest(name=name, text=text):
                done = check({**TREE, name: text})
                self.assertEqual(done.returncode, 1)
                self.assertIn(words, done.stderr)


if __name__ == "__main__":
    unittest.main()
