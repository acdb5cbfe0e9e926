#!/usr/bin/python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Fills the property tables in docs/elements from the built plugins.

Usage: GST_PLUGIN_PATH=build/gst tools/property_tables.py [--check]
"""
import re
import sys
from pathlib import Path
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

PAGES = Path(__file__).resolve().parent.parent / "docs" / "elements"
TABLE = re.compile(r"(<!-- properties (\w+) -->\n).*?(<!-- end -->)", re.S)
NOT_OURS = ("GstObject", "GstBaseTransform", "GstBaseSrc")
NEEDS_NEWER_OPENCV = ("aruco-mip-36h12",)  # The pages list it apart.
UNBOUNDED = 2**31 - 1


def number(value: float) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def values_of(spec: Any, default: Any) -> tuple[str, str]:
    """The default and the range, as a launch line spells them."""
    if spec.value_type.is_a(GObject.TYPE_ENUM):
        choices = type(default).__enum_values__.values()
        names = ", ".join(
            f"`{choice.value_nick}`" for choice in choices
            if choice.value_nick not in NEEDS_NEWER_OPENCV)
        return f"`{default.value_nick}`", names
    if isinstance(default, bool):
        return f"`{str(default).lower()}`", ""
    if default is None or isinstance(default, str):
        return f"`{default}`" if default else "none", ""
    high = "any" if spec.maximum >= UNBOUNDED else number(spec.maximum)
    return number(default), f"{number(spec.minimum)} to {high}"


def table_of(element: Any) -> str:
    rows = ["| Property | Default | Range | Meaning |", "|---|---|---|---|"]
    for spec in sorted(element.list_properties(), key=lambda spec: str(spec.name)):
        if spec.owner_type.name in NOT_OURS:
            continue
        default, allowed = values_of(spec, element.get_property(spec.name))
        meaning = spec.blurb.replace("|", "\\|")
        if not spec.flags & Gst.PARAM_MUTABLE_PLAYING:
            meaning += "; set it before starting"
        rows.append(f"| `{spec.name}` | {default} | {allowed} | {meaning} |")
    return "\n".join(rows) + "\n"


def fill(match: re.Match[str]) -> str:
    element = Gst.ElementFactory.make(match[2])
    if element is None and match[2] in ("ekfpose", "lenscalibrate"):
        return match[0]  # They need OpenCV.
    if element is None:
        sys.exit(f"No element {match[2]}: is GST_PLUGIN_PATH set?")
    return match[1] + table_of(element) + match[3]


def main() -> int:
    Gst.init(None)
    stale = []
    for page in sorted(PAGES.glob("*.md")):
        text = page.read_text(encoding="utf-8")
        filled, count = TABLE.subn(fill, text)
        if count != 1:
            sys.exit(f"{page} needs one property table")
        if filled != text and "--check" in sys.argv:
            stale.append(page.name)
        elif filled != text:
            page.write_text(filled, encoding="utf-8")
    if stale:
        print(f"Out of date: {', '.join(stale)}. Run {sys.argv[0]}.")
    return 1 if stale else 0


if __name__ == "__main__":
    sys.exit(main())
