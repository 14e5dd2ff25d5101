"""A velocity curve through four points of your own, at velocities 25, 50, 76 and 101.

Example: `VLCURV1 40 70 95 115` makes soft playing louder.
"""

from klik.pipe import BY_VALUE, NOTES, Number, Send, curve, velocities

ID = 0x0A
HANDLES = NOTES
GOES_BY = BY_VALUE
_INPUTS = (25, 50, 76, 101)
PARAMETERS = tuple(Number("at-%d" % velocity) for velocity in _INPUTS)


def build(send: Send, *outputs: int) -> Send:
    return velocities(send, curve((0, 0), *list(zip(_INPUTS, outputs)) + [(127, 127)]))
