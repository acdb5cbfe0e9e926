#!/usr/bin/env python3
# SPDX-License-Identifier: LGPL-2.1-or-later
"""Writes docs/api from the public headers, and refuses an undocumented function.

Usage: tools/api_reference.py [--check]
"""
import re
import sys
from pathlib import Path
from typing import Iterator

ROOT = Path(__file__).resolve().parent.parent
# A library's folder of headers, the header with its rules, and its package.
LIBRARIES = {
    "libmotion": ("motion", "core.h", "motion-1.0"),
    "libgstmotion": ("gst/motion", "motion.h", "gstreamer-motion-1.0"),
}
COMMENT = re.compile(r"/\*.*?\*/", re.S)
FUNCTION = re.compile(r"^MOTION_API [^;(]*?(\w+) \(", re.M)
BOILERPLATE = re.compile(
    r"^(/\* SPDX.*|#pragma once|#include .*|G_BEGIN_DECLS|G_END_DECLS)\n", re.M)
# The rules in core.h, and GStreamer's own conventions, cover these.
NEEDS_NO_COMMENT = re.compile(r"_(new|free|params_default|quark|get_type|get_info)$")


def sections_of(header: str) -> Iterator[tuple[str, str]]:
    """Each run of declarations, after the comment above it."""
    section = ""
    for paragraph in re.split(r"\n\n+", BOILERPLATE.sub("", header).strip()):
        section += paragraph + "\n"
        code = COMMENT.sub("", section)
        if code.count("{") == code.count("}"):
            comment = COMMENT.match(section)
            start = comment.end() if comment else 0
            yield section[:start], section[start:].strip().replace("MOTION_API ", "")
            section = ""


def prose_of(comment: str) -> str:
    """Markdown for a plain or a gtk-doc comment."""
    text = re.sub(r"^ ?/?\*+ ?", "", comment[:-2].rstrip(), flags=re.M).strip()
    if comment.startswith("/**"):
        text = text.partition("\n")[2]
        text = re.sub(r"^@(\w+):", r"- `\1`:", text, flags=re.M)
        text = re.sub(r"(?<!\w)[@#%](\w+)", r"`\1`", text)
    pieces = text.split("`")
    pieces[::2] = (re.sub(r"([*<]|(?<!\w)_)", r"\\\1", piece) for piece in pieces[::2])
    return "`".join(pieces).strip()


def undocumented(header: str) -> list[str]:
    names = FUNCTION.findall(header)
    bare = " ".join(
        code for comment, code in sections_of(header)
        if not re.search(r"\w", re.sub(r"Since: [\d.]+", "", comment)))
    return [
        name for name in names
        if re.search(rf"\b{name} \(", bare) and not NEEDS_NO_COMMENT.search(name)]


def page_of(library: str, headers: list[Path], package: str) -> str:
    parts = [
        f"# {library}",
        "Made from the headers by `tools/api_reference.py`. Compile with\n"
        f"`pkg-config --cflags --libs {package}`.",
        ",\n".join(f"[{path.name}](#{path.stem}h)" for path in headers),
    ]
    for path in headers:
        parts += [f"## {path.name}"]
        for comment, code in sections_of(path.read_text(encoding="utf-8")):
            if "G_DEFINE_AUTOPTR" not in code:
                parts += [code and f"```c\n{code}\n```", prose_of(comment)]
    return "\n\n".join(filter(None, parts)).replace("```\n\n```c\n", "\n") + "\n"


def main() -> int:
    faults = []
    for library, (folder, first, package) in LIBRARIES.items():
        headers = sorted((ROOT / "include" / folder).glob("*.h"))
        headers.sort(key=lambda path: path.name != first)
        faults += [
            f"{path.name}: {name} has no comment" for path in headers
            for name in undocumented(path.read_text(encoding="utf-8"))]

        page = ROOT / "docs" / "api" / f"{library}.md"
        text = page_of(library, headers, package)
        if "--check" not in sys.argv:
            page.write_text(text, encoding="utf-8")
        elif page.read_text(encoding="utf-8") != text:
            faults.append(f"{page.name} is out of date. Run {sys.argv[0]}.")
    for fault in faults:
        print(fault)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
