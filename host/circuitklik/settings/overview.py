"""Shows the routing that settings result in."""

from collections.abc import Iterator

from circuitklik.terminal import say, show_table
from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name
from klik.pipe import CLOCK, SONG_POSITION, VOICE
from klik.settings import export, schema
from klik.settings.fields import field_of
from klik.settings.model import Settings
from klik.text.mistake import Mistake

_CLOCK_ALONE = (CLOCK, CLOCK | SONG_POSITION)
_CHOOSERS = ("select", "next", "previous")


def show_routing(settings: Settings, called_slots: set[int]) -> None:
    """`called_slots` are those that pipes run."""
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
    attached = {slot for scene in settings.scenes() for _, slot in _attachments(settings.in_scene(scene))}
    for slot in schema.numbers_of("slot#"):
        is_filled = any(settings.in_scene(scene).get(f"slot{slot}.pipes") for scene in settings.scenes())
        if is_filled and slot not in attached | called_slots:
            say(f"No input passes slot{slot}: write slot = {slot} under one, such as [jack1].")
    remarks = (remark for scene in settings.scenes() for remark in _lacking_clock(settings.in_scene(scene)))
    for remark in dict.fromkeys(remarks):
        say(remark)


def _attachments(settings: Settings) -> list[tuple[int, int]]:
    ports = settings.ports(JACK, CABLE, VIRTUAL, THRU)
    return [(port, slot) for port in ports if (slot := settings.get(f"{port_name(port)}.slot"))]


def _lacking_clock(settings: Settings) -> Iterator[str]:
    """A pipe that plays by the clock hears only the clock that comes in at its slot's own input."""
    for port, slot in _attachments(settings):
        number = port - VIRTUAL + 1
        has_own_clock = number in schema.numbers_of("clock#")
        if has_own_clock and settings.get(f"clock{number}.run"):
            continue
        for name, stored, bypassed in settings.get(f"slot{slot}.pipes"):
            if not bypassed and _plays_by_the_clock(settings, name, stored):
                cure = (
                    f"write run = true under [clock{number}]"
                    if has_own_clock
                    else "send this input to virtual1, give that the slot, and run clock1"
                )
                yield (
                    f"{name} in slot{slot} keeps time by the MIDI clock that comes in on {port_name(port)},"
                    " and with no clock there it is silent or out of time."
                    f" To use CircuitKlik's own, {cure}."
                )


def _plays_by_the_clock(settings: Settings, name: str, stored: bytes | str) -> bool:
    pipe = settings.catalog and settings.catalog.load(name)
    try:
        return bool(pipe and pipe.may_play and pipe.handles(pipe.values_of(stored)) & ~VOICE in _CLOCK_ALONE)
    except Mistake:
        return False


def _live(settings: Settings) -> Iterator[tuple[str, str]]:
    if choosers := [f"{key}: {source}" for key in _CHOOSERS if (source := settings.get(f"scenes.{key}"))]:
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
        yield "fold", "with no bridge, the host reaches only cable1"
    elif fold != "all":
        shares = (f"cable{cable} takes channel {each}" for cable, each in enumerate(fold, 1) if each)
        yield "fold", "\n".join(f"with no bridge, {share}" for share in shares)
