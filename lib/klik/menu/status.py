"""What the ports have carried, who is on the bus and the host port, and panic."""

import gc

from klik.names import port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

_ROW = "%-8s%12s%11s%10s%12s%9s"


def counters(shell: "Shell", key: str) -> "Page":
    yield _ROW % ("port", "messages in", "bad bytes", "overruns", "bytes out", "dropped")
    ports = shell.device.panel.ports
    for number in sorted(ports):
        inlet, outlet = ports[number].inlet, ports[number].outlet
        yield _ROW % (
            port_name(number),
            inlet.messages,
            inlet.malformed,
            inlet.overruns,
            outlet.sent,
            outlet.dropped + inlet.shed,
        )
    gc.collect()
    yield "Free memory: %d KB" % (gc.mem_free() // 1024)  # type: ignore[attr-defined]


def boards(shell: "Shell", key: str) -> "Page":
    for table, name in (("bus", "The bus"), ("host", "The USB host port")):
        if not shell.settings.get(table + ".enabled"):
            yield name + " is off."
    for driver in list(shell.device.panel.drivers):
        if hasattr(driver, "status"):
            yield from driver.status()


def panic(shell: "Shell", key: str) -> "Page":
    shell.device.panic()
    yield "All notes and sustain pedals are released, on every output."
