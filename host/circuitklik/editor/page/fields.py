"""The field for any setting, chosen by its rule in the firmware's schema."""

from typing import Any

import tomlkit
from tomlkit.exceptions import TOMLKitError

from circuitklik.board.pins import PINS
from circuitklik.editor.document.rewriting import written
from circuitklik.editor.page import widgets
from circuitklik.editor.page.view import View
from circuitklik.settings.file import PICO
from klik.midi.port_names import port_name
from klik.settings import schema
from klik.settings.fields import MESSAGE_TYPES

PICO_PINS = [name for name in PINS if name[2:].isdigit() and name not in ("GP23", "GP24", "GP25")]

# Any other setting goes by its name in the file.
_LABELS = {
    "usb.product": "Product name",
    "usb.vid": "Vendor ID",
    "usb.pid": "Product ID",
    "usb.in_name": "Name of the input",
    "usb.out_name": "Name of the output",
    "usb.cables": "Cables (0: automatic)",
    "usb.fold": "Fold: all, first, or 1-4; 5-8",
    "device.led": "LED",
    "device.cpu_mhz": "CPU MHz (0: as it is)",
    "jack#.led": "LED",
    "jack#.bytes_per_second": "Bytes a second (0: all)",
    "jack#.sysex_pause_ms": "Pause after sysex, ms",
    "clock#.bpm": "BPM",
    "clock#.start_stop": "Start and Stop",
    "clock#.mtc": "Time code",
    "clock#.fps": "Frames a second",
    "thru#.slot": "Slot (0: none)",
    "host.dp": "D+",
    "host.dm": "D-",
}
_SHORT_LIST = 17


def table_fields(view: View, table: str, without: tuple[str, ...] = ()) -> None:
    """For every key that the schema has under a heading such as `usb` or `clock2`."""
    for pattern in schema.SETTINGS:
        name = pattern.partition(".")[2]
        kind, digits = pattern.partition(".")[0].rstrip("#"), "#" in pattern
        if table.rstrip("0123456789") == kind and (table != kind) == digits and name not in without:
            setting(view, f"{table}.{name}")


def setting(view: View, key: str, label: str = "") -> None:
    draft = view.draft
    pattern = schema.pattern_of(".".join(key.split(".")[-2:]))[0]
    kind, *limits = schema.SETTINGS[pattern][1]
    label = label or _LABELS.get(pattern) or key.rpartition(".")[2].replace("_", " ").capitalize()

    def fault() -> str:
        return draft.verdict.on(key)

    def choose(value: Any) -> None:
        draft.set(key, number_or_words(value) if kind in ("word", "whole", "or_zero") else value)

    if kind == "flag":
        with widgets.box("flag"):
            widgets.switch(view, label, lambda: draft.get(key) is True, choose)
            widgets.changing_text(view, fault, "fault")
    elif options := _one_of(view, kind, limits):
        widgets.choice(view, label, options, lambda: str(draft.get(key)), choose, fault)
    elif kind in ("ports", "types", "channels"):
        widgets.choice(
            view,
            label,
            lambda: _several_of(view, kind, limits),
            lambda: list(map(str, draft.items(key))),
            lambda values: choose(list(map(number_or_words, values))),
            fault,
            several=True,
        ).classes("" if kind == "channels" else "wide")
    else:
        field = widgets.words_field(
            view,
            label,
            lambda: _as_words(key, draft.get(key)),
            lambda words: draft.set(key, _from_words(kind, words), typed=True),
            fault,
        )
        field.classes("" if kind in ("whole", "or_zero", "tempo", "pin") else "wide")


def _one_of(view: View, kind: str, limits: list[Any]) -> widgets.Options:
    if kind == "word":
        return limits
    if kind == "pin" and view.draft.verdict.settings.board_id.startswith(PICO):
        return {"": "none"} | {name: name for name in [*PICO_PINS, "LED"]}
    if (
        kind in ("whole", "or_zero")
        and len(numbers := range(limits[0], limits[1] + 1, limits[2])) <= _SHORT_LIST
    ):
        return [str(number) for number in [0] * (kind == "or_zero") + list(numbers)]
    return ()


def _several_of(view: View, kind: str, limits: list[Any]) -> list[str]:
    if kind == "ports":
        return list(map(port_name, view.draft.verdict.settings.ports(*limits)))
    return list(MESSAGE_TYPES) if kind == "types" else [str(each) for each in range(limits[0], limits[1] + 1)]


def _as_words(key: str, value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(str, value))
    return value if isinstance(value, str) else written(key, value)


def _from_words(kind: str, words: str) -> Any:
    """Whatever is typed goes into the file, for the firmware's reader to judge."""
    if kind in ("whole", "or_zero", "tempo"):
        return number_or_words(words)
    if kind == "pins" or (kind == "fold" and words.strip()[:1].isdigit()):
        return [part.strip() for part in words.replace(",", ";" if kind == "pins" else ",").split(";")]
    return words


def number_or_words(words: str) -> Any:
    try:
        value = tomlkit.value(words.strip()).unwrap()
    except TOMLKitError:
        return words
    return value if type(value) in (int, float) else words
