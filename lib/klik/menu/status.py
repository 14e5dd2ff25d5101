"""What the ports have carried, who is on the bus and the host port, and panic."""

from klik import memory
from klik.midi.port_names import port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

_ROW = "%-8s%12s%11s%10s%12s%9s"


def counters(shell: "Shell", key: str) -> "Page":
    yield _ROW % ("port", "messages in", "bad bytes", "overruns", "bytes out", "dropped")
    ports = shell.device.ports.by_number
    for number in sorted(ports):
        input, output = ports[number].input, ports[number].output
        yield _ROW % (
            port_name(number),
            input.parser.messages,
            input.parser.malformed,
            input.overruns,
            output.sent,
            output.backlog.dropped + input.dropped,
        )
    yield None
    yield "Free memory: %d KB" % (memory.free() // 1024)


def boards(shell: "Shell", key: str) -> "Page":
    for table, name in (("bus", "The bus"), ("host", "The USB host port")):
        if not shell.settings.get(table + ".enabled"):
            yield name + " is off."
    yield from shell.device.board.describe_drivers()


def panic(shell: "Shell", key: str) -> "Page":
    shell.device.panic()
    yield "All notes, pedals and wheels are released, on every output."
