"""Run another slot, then carry on. A slot that is already running is skipped.

Example: `SLOTCHN 2` runs the pipes of slot 2 at this point.
"""

from klik.pipe import EVERYTHING, Context, Number, Send

ID = 0x07
HANDLES = EVERYTHING
CONTEXT = True
PARAMETERS = (Number("slot", 1, 8),)


def build(send: Send, context: Context, slot: int) -> Send:
    return context.call_slot(slot, send)
