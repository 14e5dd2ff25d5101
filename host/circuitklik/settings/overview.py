"""Shows the routing that settings result in."""

from collections.abc import Iterator

from circuitklik.terminal import say, show_table
from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.settings import export, schema
from klik.settings.fields import field_of
from klik.settings.model import Settings

CHOOSERS = ("select", "next", "previous")


def show_routing(settings: Settings) -> None:
    if settings.is_follower:
        say(f"This is device {settings.get('bus.id')} of a bus: the master's settings route its jacks.")
        return
    real = settings.ports(JACK, CABLE)
    thru = [jack - JACK + THRU for jack in settings.thru_jacks()]
    virtual = [port for port in settings.ports(VIRTUAL) if _is_in_use(settings, port, real + thru)]
    show_table(("Input", "Slot", "Goes to"), (_route(settings, port) for port in real + virtual + thru))
    if others := [
        *_slots(settings),
        *_clocks(settings),
        *_channel_map(settings),
        *_fold(settings),
        *_live(settings),
    ]:
        say()
        show_table(("", ""), others)


def _live(settings: Settings) -> Iterator[tuple[str, str]]:
    if choosers := [f"{key}: {source}" for key in CHOOSERS if (source := settings.get(f"scenes.{key}"))]:
        yield "scenes", "\n".join(choosers)
    for scene, overlay in sorted(settings.overlays.items()):
        own = [f"{key} = {export.written(settings, key, value)}" for key, value in sorted(overlay.items())]
        yield f"scene{scene}", "\n".join(filter(None, [settings.get(f"scene{scene}.name"), *own]))
    for number in schema.numbers_of("control#"):
        source, sets = settings.get(f"control{number}.from"), settings.get(f"control{number}.sets")
        if source and sets:
            yield f"control{number}", f"{source} sets {sets}"


def _is_in_use(settings: Settings, virtual: int, sources: list[int]) -> bool:
    clock = virtual - VIRTUAL + 1
    if clock in schema.numbers_of("clock#") and any(
        settings.get(f"clock{clock}.{key}") for key in ("run", "mtc")
    ):
        return True
    return bool(settings.targets(virtual)) or any(virtual in settings.targets(port) for port in sources)


def _route(settings: Settings, port: int) -> tuple[str, str, str]:
    slot = settings.get(f"{port_name(port)}.slot")
    name = f"{port_name(port - THRU + JACK)} in thru" if port >= THRU else port_name(port)
    return name, f"slot{slot}" if slot else "", ", ".join(map(port_name, settings.targets(port))) or "nowhere"


def _slots(settings: Settings) -> Iterator[tuple[str, str]]:
    for slot in schema.numbers_of("slot#"):
        key = f"slot{slot}.pipes"
        if pipes := settings.get(key):
            yield f"slot{slot}", "\n".join(export.written(settings, key, (each,))[2:-2] for each in pipes)


def _clocks(settings: Settings) -> Iterator[tuple[str, str]]:
    for number in schema.numbers_of("clock#"):
        run, bpm, mtc, fps = (settings.get(f"clock{number}.{key}") for key in ("run", "bpm", "mtc", "fps"))
        if sends := [f"{bpm / 10} bpm"] * run + [f"time code at {fps} fps"] * mtc:
            yield f"clock{number}", f"{' and '.join(sends)} into virtual{number}"


def _channel_map(settings: Settings) -> Iterator[tuple[str, str]]:
    for channel in schema.numbers_of("channel#"):
        if (targets := settings.get(f"channel{channel}.to")) != (channel,):
            outcome = "becomes " + ", ".join(map(str, targets)) if targets else "is muted"
            yield f"channel{channel}", f"{outcome} on cable1 and jack1"


def _fold(settings: Settings) -> Iterator[tuple[str, str]]:
    fold = field_of("usb.fold").plain(settings.get("usb.fold"))
    if settings.get("usb.separate_ports"):
        yield "usb", "each cable is a separate port"
    elif fold == "first":
        yield "fold", "with no bridge, the computer reaches only cable1"
    elif fold != "all":
        shares = (f"cable{cable} takes channel {each}" for cable, each in enumerate(fold, 1) if each)
        yield "fold", "\n".join(f"with no bridge, {share}" for share in shares)
