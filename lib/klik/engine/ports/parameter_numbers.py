"""Keeps an NRPN or RPN whole where inputs are merged.

A receiver knows one chosen parameter for each channel, and data entry goes to it. If another sender has
chosen a different one since, the sender's own choice is sent again first.
"""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.pipe import Send

_NRPN_LOW = const(98)  # and 99 is the high half
_RPN_LOW = const(100)  # and 101
_RESET_ALL = const(121)  # which undoes the choice
PARAMETER_CONTROLLERS = bytes((6, 38, 96, 97, 98, 99, 100, 101, 121))  # data entry, up and down; the choices

# A choice is the controller of its low half << 16 | high half << 8 | low half.
_UNKNOWN = const(0x80)  # in place of a half


class ParameterNumbers:
    def __init__(self, put: "Send") -> None:
        self._put = put
        self._choices: dict[int, int] = {}  # by sender << 4 | channel; sender 0 is the receiver

    def prepare(self, sender: int, status: int, controller: int, value: int) -> None:
        """Call it before one of the PARAMETER_CONTROLLERS is sent."""
        choices, channel = self._choices, status & 15
        own = choices.get(sender << 4 | channel, 0)
        if controller == _RESET_ALL:
            if channel in choices:
                choices[sender << 4 | channel] = choices[channel] = 0
        elif controller >= _NRPN_LOW:
            choices[sender << 4 | channel] = _with_half(own, controller, value)
            choices[channel] = _with_half(choices.get(channel, 0), controller, value)
        elif own and own != choices[channel]:
            if not own >> 8 & _UNKNOWN:
                self._put(status, (own >> 16) + 1, own >> 8 & 0x7F)
            if not own & _UNKNOWN:
                self._put(status, own >> 16, own & 0x7F)
            choices[channel] = own


def _with_half(choice: int, controller: int, value: int) -> int:
    low = _RPN_LOW if controller >= _RPN_LOW else _NRPN_LOW
    if choice >> 16 != low:
        choice = low << 16 | _UNKNOWN << 8 | _UNKNOWN
    return choice & ~0xFF | value if controller == low else choice & ~0xFF00 | value << 8
