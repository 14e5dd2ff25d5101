"""Send a copy into another input, or into this one again, to take its slot and routes.

The copy is delivered first. A slot that is already running is skipped, so no loop goes on for ever.

Example: `LOOPBCK virtual voice 1` also plays notes and controllers into virtual1.
"""

from klik.pipe import TYPES, Context, Modes, Port, Send, kinds_of

_INPUTS = ("cable", "jack", "virtual")

ID = 0x06
CONTEXT = True
PARAMETERS = (Modes("into", *[(kind, TYPES, Port(kind)) for kind in _INPUTS] + [("same", TYPES)]),)


def _copied(into: int, types: int, index: int) -> int:
    return kinds_of(types)


HANDLES = _copied


def build(send: Send, context: Context, into: int, types: int, index: int) -> Send:
    name = _INPUTS[into] + str(index + 1) if into < len(_INPUTS) else ""
    copy = context.copy_to(name)

    def both(status: int, first: int, second: int) -> None:
        copy(status, first, second)
        send(status, first, second)

    def both_but_sysex(status: int, first: int, second: int) -> None:
        (send if status == 0xF0 else both)(status, first, second)

    return both_but_sysex if not name or context.is_input(name) else both
