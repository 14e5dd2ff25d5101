"""Pages for the routes of cables, jacks, thru and virtual ports, and for the channel map."""

from klik.menu.ask import ask, number_of, within
from klik.menu.changes import change
from klik.menu.editing import edit
from klik.menu.text import show
from klik.midi.port_names import CABLE, JACK, KIND_NAMES, THRU, VIRTUAL, port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell


def routes(shell: "Shell", key: str) -> "Page":
    kind = (CABLE, JACK, VIRTUAL, THRU)["45v6".index(key)]
    count = shell.settings.count(kind)
    if not count:
        yield "This board has no jacks: give them pins in settings.toml."
    elif number := (yield from number_of(KIND_NAMES[(JACK if kind == THRU else kind) >> 4], count)):
        name = port_name(kind + number - 1)
        yield "Name ports, like jack2 %s, or write none." % ("virtual1" if kind == THRU else "cable1")
        yield from edit(shell, name + ".to", name + " goes to")
        yield from edit(shell, name + ".slot", "Through slot (0 for none)")
        if kind == THRU:
            yield from edit(shell, name + ".filter", "Types (voice, common, realtime, sysex)")
            yield from edit(shell, name + ".enabled", "Thru, on or off")


def channels(shell: "Shell", key: str) -> "Page":
    settings = shell.settings
    keys = ["channel%d.to" % number for number in range(1, 17)]
    yield "The channel map applies to cable1 and jack1. Channels not listed stay as they are."
    for number, key in enumerate(keys):
        moved = settings.get(key) != settings.factory(key)
        yield "  %d goes to %s" % (number + 1, show(settings, key)) if moved else None
    while (number := (yield from ask("Which channel (1-16, or reset)", _channel))) is not None:
        if number:
            yield from edit(shell, keys[number - 1], "Channel %d goes to (channels, or none)" % number)
        else:
            yield from change(shell, {key: settings.factory(key) for key in keys})
            yield "Every channel stays as it is."


def _channel(answer: str) -> int:
    return 0 if answer.lower() == "reset" else within(answer, 16)
