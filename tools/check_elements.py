#!/usr/bin/python3
"""Checks that the built elements offer all that those of the last release did.

The baseline has a line for each fact: "element kind name: value".

Usage: tools/check_elements.py [--release] BUILD_FOLDER [BASELINE]
--release makes this build the baseline.
"""

import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import gi

gi.require_version("Gst", "1.0")
from gi.repository import GObject, Gst  # noqa: E402

BASELINE = Path(__file__).resolve().parent.parent / "tests/abi/elements.txt"
ACCESS = {
    "read": GObject.ParamFlags.READABLE,
    "write": GObject.ParamFlags.WRITABLE,
    "control": Gst.PARAM_CONTROLLABLE,
    "playing": Gst.PARAM_MUTABLE_PLAYING,
}

Facts = Iterator[tuple[str, str]]


def property_facts(element: Any, spec: Any) -> Facts:
    is_enum = spec.value_type.is_a(GObject.TYPE_ENUM)
    access = [word for word, flag in ACCESS.items() if spec.flags & flag]
    kind = "enum" if is_enum else spec.value_type.name
    yield f"property {spec.name}", " ".join([kind, *access])
    if is_enum:
        choices = type(element.get_property(spec.name)).__enum_values__
        yield f"enum {spec.name}", " ".join(
            f"{choice.value_nick}={number}" for number, choice in choices.items())
    elif hasattr(spec, "minimum"):
        yield f"range {spec.name}", f"{spec.minimum} {spec.maximum}"


def signal_facts(gtype: Any) -> Facts:
    while gtype != Gst.Element.__gtype__:
        for name in sorted(GObject.signal_list_names(gtype)):
            signal = GObject.signal_query(name, gtype)
            action = signal.signal_flags & GObject.SignalFlags.ACTION
            arguments = ", ".join(each.name for each in signal.param_types)
            yield f"{'action' if action else 'signal'} {name}", (
                f"{signal.return_type.name} ({arguments})")
        gtype = gtype.parent


def element_facts(factory: Any) -> Facts:
    element = factory.create(None)
    yield "in plugin", factory.get_plugin_name()
    pads = element.get_pad_template_list()
    for pad in sorted(pads, key=lambda each: str(each.name_template)):
        name = pad.name_template
        yield f"pad {name}", f"{pad.direction.value_nick} {pad.presence.value_nick}"
        yield f"caps {name}", pad.get_caps().to_string()
    for spec in sorted(element.list_properties(), key=lambda spec: str(spec.name)):
        if spec.owner_type != Gst.Object.__gtype__:
            yield from property_facts(element, spec)
    yield from signal_facts(element.__gtype__)


def describe(build: Path) -> dict[str, str]:
    """Loads the plugins of `build`, and no installed copy."""
    with tempfile.TemporaryDirectory() as work:
        os.environ.update(
            GST_PLUGIN_SYSTEM_PATH_1_0="", GST_PLUGIN_PATH_1_0=str(build / "gst"),
            GST_REGISTRY_1_0=f"{work}/registry.bin", GST_REGISTRY_UPDATE="yes")
        Gst.init(None)
    factories = Gst.Registry.get().get_feature_list(Gst.ElementFactory)
    return {
        f"{factory.get_name()} {key}": value
        for factory in sorted(factories, key=lambda each: str(each.get_name()))
        if factory.get_plugin().get_source() == "gst-motion"
        for key, value in element_facts(factory)}


def covers(kind: str, new: str, old: str) -> bool:
    if kind == "caps":
        # One structure for each format, in case the new caps group them otherwise.
        formats = Gst.Caps.from_string(old).normalize()
        return bool(formats.is_subset(Gst.Caps.from_string(new)))
    if kind == "range":
        low, high, old_low, old_high = map(float, f"{new} {old}".split())
        return low <= old_low and high >= old_high
    if kind in ("property", "enum"):
        return set(new.split()) >= set(old.split())
    return new == old


def main() -> int:
    paths = [Path(word).resolve() for word in sys.argv[1:] if word != "--release"]
    if not paths:
        sys.exit(__doc__)
    baseline = paths[1] if len(paths) > 1 else BASELINE
    facts = describe(paths[0])
    if "--release" in sys.argv:
        baseline.write_text("".join(f"{key}: {facts[key]}\n" for key in facts))
        return 0

    faults = []
    for line in baseline.read_text().splitlines():
        key, old = line.split(": ", 1)
        if key not in facts:
            faults.append(f"{key} is lost")
        elif not covers(key.split()[1], facts[key], old):
            faults.append(f"{key} was {old}, and is {facts[key]}")
    for fault in faults:
        print(fault, file=sys.stderr)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
