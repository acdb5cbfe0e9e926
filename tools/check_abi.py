#!/usr/bin/python3
"""Checks both public libraries against the last release, with abidiff.

The baseline is that release's headers, joined and without comments. It and
today's headers are each compiled into a probe for abidiff, so private types
never appear, and the compiler and GLib are the same on both sides.

Usage: tools/check_abi.py [--release] BUILD_FOLDER [SOURCE_FOLDER]
--release makes this build the baseline.
"""

import re
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from collections.abc import Iterator
from pathlib import Path

BASELINE = Path(__file__).resolve().parent.parent / "tests/abi/headers.inc"
LIBRARIES = {
    "include/motion": "lib/libmotion-1.0.so",
    "include/gst/motion": "gst/libgstmotion-1.0.so",
}
FUNCTION = re.compile(r"^MOTION_API\s[^(;]*?(\w+)\s*\(", re.MULTILINE)
TYPE = re.compile(r"\b(?:Gst)?Motion[A-Z]\w*")
COMMENT = re.compile(r"/\*.*?\*/", re.DOTALL)
MACRO = re.compile(r"^#define (\w+)", re.MULTILINE)
OWN_INCLUDE = re.compile(r"^#include <((?:gst/)?motion/.*)>", re.MULTILINE)
SIZE_ASSERTION = re.compile(r"^G_STATIC_ASSERT \(sizeof \((\w+)\) ==", re.MULTILINE)


def output_of(*command: str | Path, folder: Path | None = None) -> str:
    return subprocess.check_output(command, cwd=folder, text=True)


def join_headers(source: Path) -> str:
    seen = set()

    def expand(header: Path) -> str:
        if header in seen:
            return ""
        seen.add(header)
        code = COMMENT.sub("", header.read_text()).replace("#pragma once", "")
        return OWN_INCLUDE.sub(lambda m: expand(source / "include" / m[1]), code)

    code = "".join(map(expand, sorted(source.glob("include/**/*.h"))))
    return "".join(f"{line.rstrip()}\n" for line in code.splitlines() if line.strip())


def describe(code: str, work: Path) -> ET.Element:
    """abidw's account of a pointer to each function and type in `code`."""
    names = sorted({*FUNCTION.findall(code), *TYPE.findall(code)})
    (work / "probe.c").write_text(
        code + "".join(f"__typeof__ ({name}) *api_{name};\n" for name in names))
    flags = output_of("pkg-config", "--cflags", "gstreamer-video-1.0").split()
    output_of(
        "cc", "-g", "-shared", "-fPIC", *flags, "probe.c", "-o", "probe.so",
        folder=work)
    return ET.fromstring(output_of("abidw", "--no-show-locs", work / "probe.so"))


def structs_in(corpus: ET.Element) -> dict[str, ET.Element]:
    """Ours, without the opaque ones."""
    return {
        struct.attrib["name"]: struct for struct in corpus.iter("class-decl")
        if TYPE.search(struct.attrib["name"]) and len(struct)}


def fields_of(struct: ET.Element) -> dict[str, ET.Element]:
    return {field[0].attrib["name"]: field for field in struct.findall("data-member")}


def offset_of(field: ET.Element) -> int:
    return int(field.attrib["layout-offset-in-bits"])


def drop_reserved_bytes(old: ET.Element, new: ET.Element) -> None:
    """Takes out of both structs whatever lies in the old one's reserved tail.

    abidiff's own suppressions would hide any other change to such a struct.
    """
    start = min(
        (offset_of(f) for name, f in fields_of(old).items() if "reserved" in name),
        default=sys.maxsize)
    released = [name for name in fields_of(old) if "reserved" not in name]
    for struct in (old, new):
        for field in struct.findall("data-member"):
            if offset_of(field) >= start and field[0].get("name") not in released:
                struct.remove(field)


def incompatibilities(old: ET.Element, new: ET.Element, work: Path) -> Iterator[str]:
    structs = structs_in(new)
    for name, struct in structs_in(old).items():
        if name in structs:
            drop_reserved_bytes(struct, structs[name])
            # To abidiff a new name is harmless, but programs no longer compile.
            for field in sorted(fields_of(struct).keys() - fields_of(structs[name])):
                yield f"{name} has lost its field {field}"

    ET.ElementTree(old).write(work / "old.abi")
    ET.ElementTree(new).write(work / "new.abi")
    done = subprocess.run(
        ["abidiff", "--no-default-suppression", "--no-added-syms", "old.abi",
         "new.abi"], cwd=work, capture_output=True, text=True)
    if done.returncode != 0:
        yield f"abidiff finds a change:\n{done.stdout}{done.stderr}"


def function_faults(old: str, source: Path, build: Path) -> Iterator[str]:
    released = FUNCTION.findall(old)
    for folder, library in LIBRARIES.items():
        exported = output_of("nm", "-D", "--defined-only", build / library).split()
        for header in sorted((source / folder).glob("*.h")):
            text = header.read_text()
            for match in FUNCTION.finditer(text):
                name, paragraph = match[1], text[: match.start()].split("\n\n")[-1]
                if name not in exported:
                    yield f"{library} does not export {name}"
                if name not in released and "Since: " not in paragraph:
                    yield f'{header.name}: {name} is new, and needs a "Since:"'


def unasserted_structs(new: ET.Element, source: Path) -> Iterator[str]:
    asserted = {
        name
        for path in (*source.glob("lib/**/*.c"), *source.glob("gst/**/*.c"))
        for name in SIZE_ASSERTION.findall(path.read_text())}
    for name, struct in structs_in(new).items():
        if name not in asserted:
            size = int(struct.attrib["size-in-bits"]) // 8
            yield f"{name} needs G_STATIC_ASSERT (sizeof ({name}) == {size});"


def main() -> int:
    folders = [Path(word).resolve() for word in sys.argv[1:] if word != "--release"]
    if not folders:
        sys.exit(__doc__)
    build = folders[0]
    source = folders[1] if len(folders) > 1 else BASELINE.parents[2]

    code = join_headers(source)
    if "--release" in sys.argv:
        BASELINE.write_text(f"/* Written by tools/check_abi.py --release. */\n{code}")
        return 0

    released = BASELINE.read_text()
    lost_macros = set(MACRO.findall(released)) - set(MACRO.findall(code))
    with tempfile.TemporaryDirectory() as work:
        old, new = describe(released, Path(work)), describe(code, Path(work))
        faults = [
            *(f"the macro {name} is lost" for name in sorted(lost_macros)),
            *function_faults(released, source, build),
            *unasserted_structs(new, source),
            *incompatibilities(old, new, Path(work))]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
