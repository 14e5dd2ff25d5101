"""The routing matrix: a row for each input, and a column for each output."""

from klik.midi.port_names import CABLE, JACK, KIND_NAMES, THRU, VIRTUAL, port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.menu.shell import Page, Shell

_KINDS = (CABLE, JACK, VIRTUAL)


def matrix(shell: "Shell", key: str) -> "Page":
    settings = shell.settings
    groups = [settings.ports(kind) for kind in _KINDS if settings.count(kind)]
    width = 2 if settings.cables + settings.jacks < 19 else 1  # to stay within 80 columns

    def row(name: str, cell: "Callable[[int], str]", end: str = "") -> str:
        parts = ["%-8s" % "".join(["%-*s" % (width, cell(port)) for port in group]) for group in groups]
        return ("%-10s%s  %s" % (name, "  ".join(parts), end)).rstrip()

    names = ["%-*s" % (max(8, width * len(group)), KIND_NAMES[group[0] >> 4]) for group in groups]
    yield ("routing   " + "  ".join(names)).rstrip()
    if max(settings.cables, settings.jacks) > 9:
        yield row("", lambda port: "1" if port & 15 > 8 else " ")
    yield row("from", lambda port: port_name(port)[-1], "slot")
    for source in settings.ports(CABLE, JACK, VIRTUAL, THRU):
        name, targets = port_name(source), settings.targets(source)
        end = "%-4s" % (settings.get(name + ".slot") or "-")
        if source >= THRU:
            end += " " + ("on" if settings.get(name + ".enabled") else "off")
            if settings.get(name + ".filter") != settings.factory(name + ".filter"):
                end += ", filtered"
        yield row(name, lambda port: "X" if port in targets else ".", end)  # noqa: B023
    yield "Thru is %s now." % ("in force" if shell.device.router.thru else "not in force")
