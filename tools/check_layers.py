#!/usr/bin/python3
"""Checks that includes point one way, in the order of docs/architecture.md.

A folder of lib/ or gst/ may include itself and those listed above it. gst/
reaches lib/ only through the public headers, which libmotion exports.

Usage: tools/check_layers.py [ROOT]
"""

import re
import sys
from collections.abc import Iterator
from pathlib import Path

INCLUDE = re.compile(r'^\s*#\s*include\s*(["<])([^">]+)', re.MULTILINE)
TABLE_ROW = re.compile(r"^\| `((?:lib|gst)/\w+)` \|", re.MULTILINE)

# Linked into its users, since it is no part of libmotion.
SCENE = "lib/scene"


def layer_of(path: Path) -> str:
    return "/".join(path.parts[:2])


def resolve(root: Path, source: Path, name: str) -> Path | None:
    for folder in (source.parent, Path("lib"), Path("gst")):
        if (root / folder / name).is_file():
            return (root / folder / name).resolve().relative_to(root)
    return None


def faults_in(root: Path, source: Path, layers: list[str]) -> Iterator[str]:
    layer = layer_of(source)
    if layer not in layers:
        yield f"{layer} is not in docs/architecture.md"
        return

    for quote, name in INCLUDE.findall((root / source).read_text()):
        header = resolve(root, source, name)
        if header is None:
            if name.startswith("gst/") and layer.startswith("lib/"):
                yield f"includes {name}, but lib/ knows nothing of GStreamer"
            elif quote == '"':
                yield f"includes {name}, which is not in lib/ or gst/"
            continue

        target = layer_of(header)
        if target not in layers[: layers.index(layer) + 1]:
            yield f"includes {header}, but {target} comes after {layer}"
        elif header.parts[0] != source.parts[0] and target != SCENE:
            yield f"includes {header}, which is private to libmotion"


def main() -> int:
    default = Path(__file__).parent.parent
    root = Path(sys.argv[1] if len(sys.argv) > 1 else default).resolve()
    layers = TABLE_ROW.findall((root / "docs/architecture.md").read_text())
    faults = [
        f"docs/architecture.md: there is no {layer}"
        for layer in layers
        if not (root / layer).is_dir()
    ]
    for top in ("lib", "gst"):
        for path in sorted((root / top).rglob("*.[ch]*")):
            source = path.relative_to(root)
            if path.suffix in (".c", ".cpp", ".h"):
                faults += [f"{source}: {f}" for f in faults_in(root, source, layers)]
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
