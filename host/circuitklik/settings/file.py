"""Reads a settings file as the board would, and looks for what only the board would notice."""

import re
from collections.abc import Iterator
from pathlib import Path

from circuitklik.board import circuitpy
from circuitklik.board.pins import PINS
from circuitklik.errors import KlikError
from circuitklik.midi.files import read_bytes, refuse_document
from circuitklik.midi.smf import is_smf
from circuitklik.midi.syx import parse_syx
from klik.midi.port_names import JACK, port_name
from klik.plugins.catalog import Catalog
from klik.settings import reader
from klik.settings.live import source_of
from klik.settings.model import Settings
from klik.text.mistake import Mistake

PICO = "raspberry_pi_pico"
_PICO_JACK_PINS = 12  # two UARTs and eight state machines
_FILE = "settings.toml"
_TABLE_OR_KEY = re.compile(rb"^[^\w\n]*(\[\w+\]\s*$|[\w.]+ *=)", re.MULTILINE)


def read_settings(path: Path, catalog: Catalog, remarks: list[str] | None = None) -> Settings:
    """Its `mistakes` name `path`. The board is a Pico, unless the file lies on another's drive.

    Given `remarks`, it adds those of the pipes to them, and looks for the files that the pipes read.
    """
    data = read_bytes(path)
    _refuse_other_kinds(data, path)
    if len(data) > reader.LARGEST_FILE:
        raise KlikError(
            f"{path} is over the {reader.LARGEST_FILE // 1024} KB that a board reads: shorten it."
        )
    settings = settings_of(data, circuitpy.board_id(path.parent) or PICO, catalog, remarks)
    for texts in (settings.mistakes, remarks or []):
        texts[:] = [f"{path}{text.removeprefix(_FILE)}" if text.startswith(_FILE) else text for text in texts]
    return settings


def settings_of(data: bytes, board_id: str, catalog: Catalog, remarks: list[str] | None = None) -> Settings:
    """Its `mistakes` are in the order of their lines."""
    settings = Settings(board_id, catalog)
    item_lines = reader.read(data, settings)
    lines = {key: found[0] for key, found in item_lines.items()}
    mistakes = settings.mistakes + list(_pin_mistakes(settings, lines))
    if remarks is not None:
        for is_mistake, text in _pipe_remarks(settings, catalog, item_lines):
            (mistakes if is_mistake else remarks).append(_FILE + text)
    settings.mistakes = sorted(mistakes, key=_line_of)
    return settings


def _pipe_remarks(
    settings: Settings, catalog: Catalog, lines: dict[str, list[int]]
) -> Iterator[tuple[bool, str]]:
    """Each with whether it is a mistake."""
    for key, found in lines.items():
        match = re.fullmatch(r"(?:scene(\d+)\.)?(slot\d\.pipes)", key)
        if not match or (match[1] and int(match[1]) not in settings.scenes()):
            continue
        for index, entry in enumerate(
            (settings.in_scene(int(match[1])) if match[1] else settings).get(match[2])
        ):
            place = f" line {found[min(index + 1, len(found) - 1)]}: {key}: "
            try:
                if (pipe := catalog.load(entry[0])) and (remark := pipe.remark_on(entry[1])):
                    yield False, place + remark
            except Mistake as mistake:
                yield True, f"{place}{mistake}"


def _refuse_other_kinds(data: bytes, path: Path) -> None:
    """One message that says what the file is, in place of a mistake for each of its lines."""
    refuse_document(data, path)
    if data.startswith(b"\xf0") or _is_sysex(data, path):
        raise KlikError(f"{path} is sysex: turn it into settings with `klik convert`.")
    if is_smf(data):
        raise KlikError(f"{path} is a MIDI file, and holds no settings: `klik sim` plays it.")


def _is_sysex(data: bytes, path: Path) -> bool:
    if len(data) > reader.LARGEST_FILE or _TABLE_OR_KEY.search(data.replace(b"\0", b"")):
        return False
    try:
        return bool(parse_syx(data, path))
    except KlikError:
        return False


def _line_of(mistake: str) -> float:
    return int(found[1]) if (found := re.match(rf"{_FILE} line (\d+)", mistake)) else float("inf")


def _pin_mistakes(settings: Settings, lines: dict[str, int]) -> Iterator[str]:
    def mistake(key: str, text: str) -> str:
        return f"{_FILE} line {_line_for(key, lines)}: {key}: {text}"

    is_pico = settings.board_id.startswith(PICO)
    users: dict[object, str] = {}
    # Of two keys that want one pin, the one that was moved there is the mistake.
    for key, name in sorted(
        _pins_in_use(settings), key=lambda use: lines[use[0]] if use[0] in settings.file else 0
    ):
        pin = PINS[name].number if is_pico and name in PINS else name
        if is_pico and name not in PINS:
            yield mistake(key, f"a Pico has no pin {name}: use GP0 to GP22, or GP26 to GP28")
        elif pin in users:
            yield mistake(key, f"{name} is already used by {users[pin]}: choose another pin")
        users.setdefault(pin, key)
    jack_pins = [key for key, _ in _pins_in_use(settings) if re.fullmatch(r"jack\d+\.(in|out)", key)]
    if is_pico and len(jack_pins) > _PICO_JACK_PINS:
        yield mistake(jack_pins[_PICO_JACK_PINS], "a Pico carries at most six pairs of jacks: remove some")


def _line_for(key: str, lines: dict[str, int]) -> int:
    """A pin at its factory value has no line, so it takes that of the key that switched it on."""
    return lines.get(key) or lines.get(key.partition(".")[0] + ".enabled", 1)


def _pins_in_use(settings: Settings) -> Iterator[tuple[str, str]]:
    jacks = map(port_name, range(JACK, JACK + settings.local_jacks))
    keys = ["device.led", *(f"{jack}.{use}" for jack in jacks for use in ("in", "out", "led"))]
    keys += ["host.dp", "host.dm"] * settings.get("host.enabled") + ["bus.out"] * settings.get("bus.enabled")
    yield from ((key, settings.get(key)) for key in keys if settings.get(key))
    sources = [key for key in settings.given_keys() if key.startswith("scenes.") or key.endswith(".from")]
    switches = {source_of(settings.get(key)).pin: key for key in sources if settings.get(key)}
    yield from ((key, pin) for pin, key in switches.items() if pin)
    if settings.get("bus.enabled"):
        others = 1 if settings.is_follower else -(-settings.bus_jacks // max(1, settings.local_jacks)) - 1
        yield from (("bus.in", name) for name in settings.get("bus.in")[: max(0, others)] if name)
