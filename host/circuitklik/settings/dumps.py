"""Turns sysex commands into settings and back, with the firmware's own rules.

A command here is a message without its F0 and F7. A note tells the user of something that was left out.
"""

from collections.abc import Generator, Iterator
from typing import Any, NamedTuple

from circuitklik.errors import KlikError
from circuitklik.pipes.catalog import DesktopCatalog
from klik.midi.port_names import CABLE, JACK, KIND_NAMES, port_name
from klik.settings import schema
from klik.settings.model import Settings
from klik.settings.rules import checked, note_change
from klik.sysex import commands, dump, v2
from klik.sysex.protocol import ALL, ATTACHMENTS, AVR_HEADER, EXTRAS, HEADER, NO_PIPE, ROUTES, Refusal
from klik.text.mistake import Mistake

PATTERNS = (
    *("usb.product", "usb.vid", "usb.pid", "bus.enabled", "bus.id", "slot#.pipes"),
    *("clock#.run", "clock#.bpm", "clock#.mtc"),
    *ROUTES,
    *ATTACHMENTS,
    *v2.THRU_SETTINGS,
    *v2.EXTRA_SETTINGS,
)
"""The settings that a dump carries."""

_OUR_START, _OUR_END = HEADER + bytes((EXTRAS, 0)), HEADER + bytes((EXTRAS, ALL))
_ORIGINAL_START = [HEADER + head for head in (b"\x0b\0", b"\x0b\1", b"\x0c\0", b"\x0c\1", b"\x0c\2")]
_LAST = HEADER + b"\x10\1"
_ROUTE = HEADER + b"\x0f\1"
_BYPASS = HEADER + b"\x11\1\5"
_ACK = HEADER + b"\6\3"
_OWN_JACKS, _MOST_JACKS = 4, 16
_FIFTH_JACK = {"jack5.in": "GP11", "jack5.out": "GP10"}
_SIXTH_JACK = {"jack6.in": "GP13", "jack6.out": "GP12"}


class DumpCatalog(DesktopCatalog):
    """Passes on a pipe whose file is not at hand, under a name that no file can have."""

    UNKNOWN = "?"
    _is_read = False

    def name_of(self, number: int) -> str:
        known: str = super().name_of(number)
        return known or (f"{self.UNKNOWN}{number:02X}" if self._is_read and number != NO_PIPE else "")

    def id_of(self, name: str) -> int:
        return int(name[1:], 16) if name.startswith(self.UNKNOWN) else super().id_of(name)

    def load(self, name: str) -> Any:
        return _UnknownPipe(name, self.id_of(name)) if name.startswith(self.UNKNOWN) else super().load(name)

    def read_own(self) -> Generator[None, None, None]:
        yield from super().read_own()  # while it reads, an ID with a name is one that is taken
        self._is_read = True


class _UnknownPipe(NamedTuple):
    name: str
    id: int

    def read(self, text: str) -> str:
        return text

    def say_remark(self, _values: bytes | str) -> None:
        pass

    def check(self, _values: bytes | str) -> list[int]:
        return []


def is_ours(sent: list[bytes]) -> bool:
    return _OUR_START in sent


def is_whole(sent: list[bytes]) -> bool:
    """Whether there is a full dump among the commands. One that is cut short is refused."""
    starts = [at for at in range(len(sent)) if _starts_dump(sent, at)]
    if not starts:
        return False
    rest = sent[starts[-1] :]
    if is_ours(rest):
        rest = rest[rest.index(_OUR_END) :] if _OUR_END in rest else []
    if not any(command.startswith(_LAST) for command in rest):
        raise KlikError(f"the dump is cut short after {len(sent)} messages: make it again")
    return True


def replay(sent: list[bytes], onto: Settings) -> tuple[Settings, list[str]]:
    """What the commands make of `onto` on a device that has every port, and the notes."""
    roomy = Settings(onto.board_id, onto.catalog)
    roomy.file = {f"jack{_MOST_JACKS}.in": "ANY"}
    roomy.count_ports()
    fit(onto, roomy)
    idle = []
    parts: list[bytes] = []
    for at, command in enumerate(sent):
        if _starts_dump(sent, at):
            roomy.changes = {}
        try:
            values = _values_of(
                roomy, commands.joined(parts, command) if command.startswith(HEADER) else command
            )
            changes = dict(roomy.changes)
            for key, value in (values or {}).items():
                note_change(roomy, changes, key, value)
            roomy.changes = changes
        except (Refusal, Mistake) as error:
            # The original's dump also switches off the bypass of pipes that are not there.
            if not (command.startswith(_BYPASS) and command[-1] == 0):
                why = error if isinstance(error, Mistake) else "a device would refuse it"
                raise KlikError(f"message {at + 1} (F0 {command[:16].hex(' ').upper()}): {why}") from error
        else:
            idle += [command] * (values is None)
    if idle == sent:
        raise KlikError("it holds no settings of a CircuitKlik or a USBMidiKliK: check the name")
    others = sum(not command.startswith(_ACK) for command in idle)
    return roomy, [f"Messages that set nothing are left out: {others}."] * bool(others)


def device_of(sent: list[bytes], state: Settings) -> Settings:
    """The factory settings of a device with the ports that a dump comes from."""
    device = Settings(state.board_id, state.catalog)
    device.changes = {key: state.get(key) for key in ("bus.enabled", "bus.id")}
    device.count_ports()
    if not is_ours(sent):  # the original lists sixteen jacks, whatever it has
        return device
    inputs = {command[5] << 4 | command[6] for command in sent if command.startswith(_ROUTE)}
    cables, jacks = (sum(port & 0xF0 == kind for port in inputs) for kind in (CABLE, JACK))
    for wiring in _wirings(jacks, device.factory("bus.in")):
        device.file = wiring
        device.count_ports()
        if device.jacks == jacks:
            break
    else:
        device.file = {}
        device.count_ports()
    if device.cables != cables:
        device.file["usb.cables"] = cables
        device.count_ports()
    return device


def fit(source: Settings, device: Settings) -> list[str]:
    """Give `device` what a dump would carry of `source`, and return what it has no ports for."""
    lacking: list[str] = []
    for key, port in _keys():
        value, factory = source.get(key), device.factory(key)
        if port is not None and not source.exists(port):
            value = factory
        elif port is not None and not device.exists(port):
            lacking += [key] * bool(value and value != factory)
            continue
        elif port is not None and key.endswith(".to"):
            lost = [to for to in source.targets(port) if not device.exists(to) and to not in factory]
            lacking += [f"{port_name(port)} to {port_name(to)}" for to in lost]
            value = tuple(filter(device.exists, source.targets(port)))
            if value == tuple(filter(device.exists, factory)):
                value = factory
        elif key.endswith(".pipes"):
            kept = tuple(entry for entry in value if _has_ports_for(device, key, entry))
            lacking += [f"{entry[0]} in {key.partition('.')[0]}" for entry in value if entry not in kept]
            value = kept
        if value != device.get(key):
            device.changes[key] = value
    return lacking


def commands_for(settings: Settings) -> list[bytes]:
    return [HEADER + bytes(command) for command in dump.everything(settings) if command]


def _wirings(jacks: int, bus_pins: tuple[str, ...]) -> Iterator[dict[str, Any]]:
    """The ways in which a device may come by its jacks, the likeliest first."""
    yield {}
    for boards in range(1, len(bus_pins)):
        yield {"bus.in": bus_pins[:boards]}
    yield _FIFTH_JACK.copy()
    yield _FIFTH_JACK | _SIXTH_JACK
    if jacks > _OWN_JACKS:
        yield {"host.enabled": True, "host.jacks": jacks - _OWN_JACKS}
    for own in reversed(range(_OWN_JACKS)):
        yield {f"jack{jack + 1}.{way}": "" for jack in range(own, _OWN_JACKS) for way in ("in", "out")}


def _starts_dump(sent: list[bytes], at: int) -> bool:
    heads = [command[:5] for command in sent[at : at + len(_ORIGINAL_START)]]
    return sent[at] == _OUR_START or (heads == _ORIGINAL_START and not is_ours(sent[:at]))


def _values_of(settings: Settings, command: bytes) -> dict[str, Any] | None:
    if len(command) < 5 or not command.startswith((HEADER, AVR_HEADER)):
        return None
    return commands.values_of(settings, command, commands.is_older(command, False))


def _keys() -> Iterator[tuple[str, int | None]]:
    """Each key that a dump carries, and the port that it belongs to."""
    for pattern in dict.fromkeys(PATTERNS):
        kind = pattern.partition("#")[0]
        for number in schema.numbers_of(pattern):
            port = KIND_NAMES.index(kind) << 4 | number - 1 if kind in KIND_NAMES else None
            yield schema.key_of(pattern, number), port


def _has_ports_for(device: Settings, key: str, entry: tuple[str, bytes | str, bool]) -> bool:
    try:
        checked(device, key, (entry,))
    except Mistake:
        return False
    return True
