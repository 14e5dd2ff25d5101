"""One of six ready velocity curves.

`hard` suits a heavy hand. `medium` and `compress` even out the middle. `low-1` and `low-2` keep all but the
hardest playing quiet. `ends-cut` is gentle in the middle and steep at both ends.

Example: `VLCURV3 compress` evens out the dynamics.
"""

from klik.pipe import BY_VALUE, NOTES, Choice, Send, curve, velocities

ID = 0x0C
HANDLES = NOTES
GOES_BY = BY_VALUE
PARAMETERS = (
    Choice("curve", "hard", "medium", "compress", "low-1", "low-2", "ends-cut", values=range(1, 7)),
)

_CURVES = (
    ((0, 0), (32, 16), (64, 32), (95, 64)),
    ((0, 0), (16, 48), (95, 64)),
    ((0, 13), (13, 29), (105, 37), (117, 70)),
    ((0, 0), (8, 8), (32, 8), (64, 24), (84, 43), (111, 79), (117, 121)),
    ((0, 0), (8, 8), (48, 8), (68, 19), (92, 40), (111, 79), (117, 121)),
    ((0, 0), (6, 24), (56, 35), (95, 57), (119, 86), (122, 121)),
)


def build(send: Send, number: int) -> Send:
    return velocities(send, curve(*_CURVES[number - 1] + ((127, 127),)))
