"""Turn programs into other programs, with a bank if need be, or drop them. Others pass.

Programs count from 1. A bank is written MSB:LSB:program, and its Bank Select goes out first.

Example: `PROGMAP 1=5 2=0:3:17` makes the second button call program 17 of bank 0:3.
"""

from klik.pipe import BY_NUMBER, PROGRAMS, MapOf, Program, Send

ID = 0x29
HANDLES = PROGRAMS
PARAMETERS = (MapOf("pairs", Program(), Program(with_bank=True), or_none=True),)
_SENDS_MANY = True

_BANK_MSB, _BANK_LSB = 0, 32


def _part(pairs: "tuple[tuple[int, tuple[int, ...] | None], ...]") -> int:
    return 0 if any(new and len(new) > 1 for _, new in pairs) else BY_NUMBER


GOES_BY = _part


def build(send: Send, pairs: "tuple[tuple[int, tuple[int, ...] | None], ...]") -> Send:
    programs = dict(pairs)

    def remap(status: int, program: int, _: int) -> None:
        if program not in programs:
            send(status, program, 0)
        elif new := programs[program]:
            if len(new) > 1:
                send(0xB0 | status & 15, _BANK_MSB, new[0])
                send(0xB0 | status & 15, _BANK_LSB, new[1])
            send(status, new[-1], 0)

    return remap
