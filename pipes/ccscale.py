"""Rescale a controller, so that its whole travel runs from one value to another, in either direction.

Example: `CCSCALE 7 40 100` keeps a volume pedal between 40 and 100.
"""

from klik.pipe import CONTROLLERS, Number, Send, curve

ID = 0x24
HANDLES = CONTROLLERS
PARAMETERS = (Number("controller"), Number("at-0"), Number("at-127"))


def build(send: Send, wanted: int, at_bottom: int, at_top: int) -> Send:
    # One tuple, as a closure over more than two names allocates at every call.
    scaling = (wanted, curve((0, at_bottom), (127, at_top)))

    def rescale(status: int, controller: int, value: int) -> None:
        wanted, values = scaling
        send(status, controller, values[value] if controller == wanted else value)

    return rescale
