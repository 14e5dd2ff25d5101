"""Settings as files of either kind: a dump (.syx) or a settings.toml."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import NamedTuple

from circuitklik.board import circuitpy
from circuitklik.errors import KlikError
from circuitklik.midi.files import read_bytes
from circuitklik.midi.syx import read_syx
from circuitklik.settings import dumps
from circuitklik.settings.dumps import DumpCatalog
from circuitklik.settings.file import PICO, read_settings
from circuitklik.writing import write_whole
from klik.settings import export, schema
from klik.settings.model import Settings

_TOML, _RAW, _HEX = ".toml", ".syx", ".txt"
_MOST_MESSAGES = 20_000  # a dump has a few hundred
_NOT_IN_A_DUMP = (
    "A dump does not carry pins, fold, the names of maker and ports, [sysex], [device] or [host]: "
    "they have their factory values."
)


class Backup(NamedTuple):
    settings: Settings
    notes: list[str]


def catalog_near(*files: Path, or_on_board: bool = False) -> DumpCatalog:
    """The user's own pipes are in pipes/ beside one of the files."""
    drives = circuitpy.find_drives() if or_on_board else []
    folders = [file.parent for file in files] + drives * (len(drives) == 1)
    return DumpCatalog(next((folder for folder in folders if os.path.isdir(folder / "pipes")), None))


def is_toml(path: Path) -> bool:
    """Notepad adds .txt to a name, and a copy ends in .bak."""
    return _TOML in map(str.lower, path.suffixes[-2:]) and path.suffix.lower() != _RAW


def read(path: Path, catalog: DumpCatalog, onto: Settings | None = None) -> Backup:
    """Commands that are no full dump change `onto`, or else the factory settings."""
    if not is_toml(path):
        messages = read_syx(path)
        if len(messages) > _MOST_MESSAGES:
            raise KlikError(f"{path} holds {len(messages):,} messages, far more than a dump: check the name.")
        return from_dump([message[1:-1] for message in messages], catalog, str(path), onto)
    settings = read_settings(path, catalog)
    if settings.mistakes:
        more = " (`klik check` names the rest)" * (len(settings.mistakes) > 1)
        raise KlikError(settings.mistakes[0] + more)
    return Backup(settings, [])


def from_dump(sent: list[bytes], catalog: DumpCatalog, origin: str, onto: Settings | None = None) -> Backup:
    with blaming(origin):
        is_whole = dumps.is_whole(sent)
        state, notes = dumps.replay(sent, onto or Settings(PICO, catalog))
    if not is_whole:
        notes.append(f"{origin} is no full dump: the rest {'stays' if onto else 'has its factory value'}.")
        if onto:
            return Backup(state, notes)
    device = dumps.device_of(sent, state)
    if lacking := dumps.fit(state, device):
        notes.append(f"Left out, as the device has no such ports: {', '.join(lacking)}.")
    return Backup(device, notes)


@contextmanager
def blaming(origin: str) -> Iterator[None]:
    try:
        yield
    except KlikError as error:
        raise KlikError(f"{origin}: {error}.") from error


def check_name(path: Path) -> None:
    if path.suffix.lower() not in (_TOML, _RAW, _HEX):
        raise KlikError(f"Cannot tell what to write to {path}: end its name in .toml, .syx, or .txt for hex.")


def write(path: Path, settings: Settings) -> list[str]:
    """Returns the notes."""
    if not is_toml(path):
        return not_carried(settings) + write_dump(path, dumps.commands_for(settings))
    notes = notes_on_toml(settings, path)
    return notes + _save(path, "".join(f"{line}\n" for line in export.lines(settings)).encode())


def notes_on_toml(settings: Settings, path: Path) -> list[str]:
    """For a dump that is to become the settings file at `path`. Raises KlikError if it cannot."""
    for name in sorted(settings.pipe_names()):
        if name.startswith(DumpCatalog.UNKNOWN):
            raise KlikError(f"No pipe here has the ID {name[1:]}: put its file in pipes/ beside {path}.")
    notes = [_NOT_IN_A_DUMP]
    if any(key.startswith(("jack", "host", "bus.in")) for key in settings.file):
        notes.append(f"The dump has {settings.jacks} jacks. Which they are is a guess: check their pins.")
    return notes


def write_dump(path: Path, sent: list[bytes]) -> list[str]:
    messages = [b"\xf0" + command + b"\xf7" for command in sent]
    if path.suffix.lower() == _HEX:
        messages = [message.hex(" ").upper().encode() + b"\n" for message in messages]
    return _save(path, b"".join(messages))


def not_carried(settings: Settings) -> list[str]:
    """A note on what a settings.toml sets and sysex cannot."""
    keys = [key for key in settings.file if schema.pattern_of(key)[0] not in dumps.PATTERNS]
    return [f"Sysex cannot carry {', '.join(keys)}: set that in the board's settings.toml."] * bool(keys)


def _save(path: Path, data: bytes) -> list[str]:
    copy = path.with_name(path.name + ".bak")
    old = read_bytes(path) if os.path.isfile(path) else b""
    replaces = old not in (data, b"")
    if replaces:
        write_whole(copy, old)
    write_whole(path, data)
    return [f"What was in {path} is kept as {copy}."] * replaces
