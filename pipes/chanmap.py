"""Move a channel to another, rotate all channels, or give a channel the routes of another input.

The values `rotate 4` move channel 1 to 5, 2 to 6 and so on, round to 16, which becomes 4.
In a jack's slot, `port 10 4` sends channel 10 wherever jack4 is routed. In a cable's slot,
the 4 means cable4.

Example: `CHANMAP map any 10` sends everything on channel 10.
"""

from klik.pipe import BY_CHANNEL, VOICE, Channel, Context, Modes, Number, Send

ID = 0x02
HANDLES = VOICE
CONTEXT = True
PARAMETERS = (
    Modes(
        "mode",
        ("map", Channel("from", or_any=True), Channel("to")),
        ("port", Channel("channel"), Channel("input")),
        ("rotate", Number("steps", 0, 15)),
    ),
)
_MAP, _PORT = 0, 1


def _part(mode: int, source: int, target: int) -> int:
    return BY_CHANNEL if mode != _PORT else 0


GOES_BY = _part


def build(send: Send, context: Context, mode: int, source: int, target: int) -> Send:
    if mode == _PORT:
        ways = [send] * 16
        ways[source] = context.detour(target, send)

        def by_channel(status: int, first: int, second: int) -> None:
            ways[status & 15](status, first, second)

        return by_channel

    if mode == _MAP:
        channels = bytes(target if source in (channel, 127) else channel for channel in range(16))
    else:
        channels = bytes((channel + source) % 16 for channel in range(16))

    def move(status: int, first: int, second: int) -> None:
        send(status & 0xF0 | channels[status & 15], first, second)

    return move
