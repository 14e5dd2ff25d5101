"""DIN and TRS jacks on the board's own pins."""

from micropython import const

from klik import console
from klik.midi.port_names import port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.engine.ports.port import Port

BAUD = const(31250)
RECEIVE_BYTES = const(1024)  # a jack rides out a stall of 327 ms
OVERLOAD_BYTES = const(256)  # of buffer beyond that: messages are dropped, rather than bytes lost
# A backlog is sent in small parts, so that a clock can overtake it. But a loop that comes too late this
# often in a row gets large parts: a backlog slows the loop, which would otherwise never clear it.
MOST_LATE = const(3)


def report_overrun(port: "Port") -> None:
    """Bytes were lost at a jack's input. Its driver has thrown away those round the gap."""
    port.input.overrun()
    if port.input.overruns == 1:
        console.say(
            "%s lost bytes while the board stood still, as for a write to its drive. "
            "Its held notes were ended." % port_name(port.number)
        )
