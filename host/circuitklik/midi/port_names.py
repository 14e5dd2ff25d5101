"""Tells from the system's list of names which device each port belongs to, and which cable it is.

| System   | First cable                          | Second cable                         |
|----------|--------------------------------------|--------------------------------------|
| ALSA     | `Box:Box Keys 24:0`                  | `Box:Box MIDI 2 24:1`                |
| JACK     | `a2j:Box [24] (capture): Box Keys`   | `a2j:Box [24] (capture): Box MIDI 2` |
| CoreMIDI | `Box Keys`                           | `Box Port 2`                         |
| WinMM    | `Box 3`, or `Box Keys 3`             | `MIDIIN2 (Box) 4`, or `Box Drums 4`  |

Every system lists a device's cables in order. WinMM's last number is only the place in its list.
The ports of `klik bridge` and `klik sim` end in `cable2` or `jack1`; loopback ports add `in` or `out`.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from circuitklik.errors import KlikError
from circuitklik.midi.backend import BackendName

DEFAULT_DEVICE = "CircuitKlik"
FIRST_CABLE = "cable1"
_LONGEST_PREFIX = 40  # JACK refuses a client's name over 63 bytes
_LONGEST_WINMM_NAME = 31
_OURS = re.compile(r"(.+) ((?:cable|jack)\d+)(?: (in|out))?", re.IGNORECASE)
_ALSA = re.compile(r"(.*?):(.*) (\d+):\d+")
_JACK_DEVICE = re.compile(r"(.*): .* \((?:capture|playback)\)$|(.*?) ?\((?:capture|playback)")
_WINMM_FURTHER_CABLE = re.compile(r"MIDI(?:IN|OUT)\d+ \((.*?)\)?")
_NAMESAKE_MARK = re.compile(r"^\d+- | #\d+$")  # WinMM's, and ours
_NUMBERED_OR_ONLY = re.compile(r"(.+) (?:(?:jack|port|midi|cable) ?\d+|in|out)", re.IGNORECASE)


class Port(NamedTuple):
    """One direction of a port."""

    name: str  # as the system lists it, with a number added if it has listed that name before
    title: str  # the name without what the system adds
    device: str  # the same for all its ports, in both directions
    label: str  # such as cable2, or jack1 for the simulator's
    is_ours: bool = False  # a port of `klik bridge` or `klik sim`
    loopback: str = ""  # "in" if programs write to it, and "out" if they read from it


def identify(names: Sequence[str], backend: BackendName, wish: str, products: Sequence[str]) -> list[Port]:
    """CoreMIDI and WinMM do not say where a device's name ends: `products` tells, or else `wish`."""
    titles = [_title(name, backend) for name in names]
    ports: list[Port] = []
    cables: dict[str, list[str]] = {}
    listed, namesakes = Counter[str](), Counter[str]()
    for name, title in zip(names, titles, strict=True):
        listed[name] += 1
        unique = name if listed[name] == 1 else f"{name} #{listed[name]}"
        device = _stated_device(name, backend)
        if not device and (ours := _as_ours(title, titles)):
            ports.append(Port(unique, title, ours[1], ours[2].lower(), True, (ours[3] or "").lower()))
            continue
        if not device:
            product = device = _guessed_device(title, backend, wish, products, ports)
            # Boards of one name follow each other, and each starts with the same port as the first.
            if products.count(product) != 1 and cables.get(product, [""])[0] == title:
                namesakes[product] += 1
            if namesakes[product]:
                device = f"{product} #{namesakes[product] + 1}"
        cables.setdefault(device, []).append(title)
        ports.append(Port(unique, title, device, f"cable{len(cables[device])}"))
    # Where that has not told such boards apart, any port may be a first cable.
    told_apart = Counter(_NAMESAKE_MARK.sub("", device) for device in cables)
    mixed = {product for product in products if products.count(product) > told_apart[product]}
    return [
        port._replace(device=port.title, label=FIRST_CABLE)
        if port.device in mixed and not port.is_ours
        else port
        for port in ports
    ]


def sources(ports: list[Port], wish: str) -> list[Port]:
    """The ports that fit `wish` and can be listened to. Raises KlikError if there is none."""
    if found := _fitting([port for port in ports if port.loopback != "in"], wish) or _fitting(ports, wish):
        return found
    others = f", or choose {choices(ports)} with --port" if ports else ""
    raise KlikError(f"No MIDI port is named {wish!r}: plug the device in{others}.")


def command_port(ports: list[Port], wish: str | None) -> Port:
    """The one port that fits, or else the one first cable among them."""
    found = sources(ports, wish or DEFAULT_DEVICE)
    first = [port for port in found if port.label == FIRST_CABLE]
    if len(first) == 1 or (wish and len(found) == 1):
        return (first or found)[0]
    if not (first or wish):
        raise KlikError(f"No MIDI port is named {DEFAULT_DEVICE!r} but further cables: plug the device in.")
    raise KlikError(f"Several MIDI ports fit: choose {choices(first or found)} with --port.")


def partner(source: Port, destinations: list[Port], wish: str) -> Port:
    """The port that writes to where `source` reads from."""
    way = "in" if source.loopback else ""
    same = [
        port
        for port in destinations
        if (port.device, port.label, port.is_ours, port.loopback)
        == (source.device, source.label, source.is_ours, way)
    ]
    found = same or [port for port in _fitting(destinations, wish) if port.loopback != "out"]
    if len(found) != 1:
        raise KlikError(
            f"{source.name!r} has no MIDI port of its own to write to: choose another with --port."
        )
    return found[0]


def loopback(ports: list[Port], name: str, way: str, backend: BackendName) -> Port:
    wanted = f"{name} {way}"
    if found := [port for port in ports if port.title.lower() == wanted.lower()] or _fitting(ports, wanted):
        return found[0]
    if backend is BackendName.WINMM and len(f"{name} out") > _LONGEST_WINMM_NAME:
        raise KlikError(f"'{name} out' is too long a name for a port on Windows: give a shorter --name.")
    raise KlikError(
        f"No loopback ports for {name}: make '{name} in' and '{name} out' with a loopback driver "
        "(on Windows, loopMIDI)."
    )


def cable_counts(ports: list[Port], wish: str) -> list[int]:
    """How many ports each device that fits shows by itself."""
    return list(Counter(port.device for port in _fitting(ports, wish) if not port.is_ours).values())


def choices(ports: list[Port]) -> str:
    return " or ".join(repr(port.name) for port in ports)


def port_prefix(wish: str) -> str:
    """As much of `wish` as every backend takes at the start of a port's name."""
    printable = "".join(filter(str.isprintable, wish)).replace(":", " ")
    return printable.encode()[:_LONGEST_PREFIX].decode(errors="ignore").strip() or DEFAULT_DEVICE


def _fitting(ports: list[Port], wish: str) -> list[Port]:
    """Those whose name holds `wish`; `cable1` is no part of `cable10`. WinMM cuts long names short."""
    pattern = re.compile(re.escape(wish) + (r"(?!\d)" if wish[-1:].isdigit() else ""), re.IGNORECASE)
    exact = [port for port in ports if port.name == wish]
    return exact or [port for port in ports if pattern.search(port.name) or pattern.fullmatch(port.device)]


def _title(name: str, backend: BackendName) -> str:
    if backend is BackendName.WINMM:
        return re.sub(r" \d+$", "", name)
    if backend is BackendName.ALSA and (found := _ALSA.fullmatch(name)):
        return found[2]
    return name.split(":", 1)[-1] if backend is BackendName.JACK else name


def _stated_device(name: str, backend: BackendName) -> str:
    """ALSA and JACK name the device apart from the port."""
    if backend is BackendName.ALSA and (found := _ALSA.fullmatch(name)):
        client, title, number = found.groups()
        is_a_programs = client in (f"{title} in", f"{title} out") or not title.startswith(client[:8])
        return "" if is_a_programs and _OURS.fullmatch(title) else f"{client} ({number})"
    if backend is BackendName.JACK and (found := _JACK_DEVICE.match(name)):
        return found[1] or found[2]
    return ""


def _as_ours(title: str, titles: list[str]) -> re.Match[str] | None:
    """A board's own port may be named `jack1` too, but only the simulator has a `cable1` beside it."""
    found = _OURS.fullmatch(title)
    if found and found[2].lower().startswith("jack"):
        first_cable = f"{found[1]} {FIRST_CABLE} {found[3] or ''}".strip()
        return found if first_cable in titles else None
    return found


def _guessed_device(
    title: str, backend: BackendName, wish: str, products: Sequence[str], before: list[Port]
) -> str:
    if further := _WINMM_FURTHER_CABLE.fullmatch(title):
        firsts = (port.device for port in reversed(before) if port.title.startswith(further[1]))
        return next(firsts, further[1])
    return next(_device_names(title, backend, wish, products), title)


def _device_names(title: str, backend: BackendName, wish: str, products: Sequence[str]) -> Iterator[str]:
    """The likeliest first."""
    yield from (
        each for each in sorted(products, key=len, reverse=True) if f"{title} ".startswith(f"{each} ")
    )
    if found := _NUMBERED_OR_ONLY.fullmatch(title):
        yield found[1]
    if backend is BackendName.COREMIDI and title.lower().startswith(f"{wish.lower()} "):
        yield title[: len(wish)]
