"""The channels of a folded cable."""

from klik.names import split_number
from klik.settings import Mistake


def channel_mask(raw: object) -> int:
    """`1-4, 9` as a bit for each channel."""
    mask = 0
    for part in str(raw).replace("\u2013", "-").split(","):
        words = [split_number(end.strip()) for end in part.split("-")]
        ends = [0 if word else number for word, number in words]
        if len(ends) < 3 and 1 <= ends[0] <= ends[-1] <= 16:
            mask |= (1 << ends[-1]) - (1 << ends[0] - 1)
        elif raw != "":
            raise Mistake('write channels from 1 to 16, like "9", "1-4" or "1, 3"')
    return mask
