"""Keep, drop or select messages by type, status or channel.

`include` keeps only the messages that match, and `exclude` drops them. `select` drops nothing: the messages
that match go on through the rest of the slot, and the others skip it and go straight to the outputs.

Of the types, `voice` is every message that has a channel. `common` is time code, Song Position, Song Select
and Tune Request. `realtime` is clock, Start, Continue, Stop, Active Sensing and Reset. A filter by status can
name two kinds, where `pressure` is channel aftertouch and `poly-pressure` is polyphonic aftertouch. A filter
by channel lets the messages that have no channel pass.

Example: `MSGFLTR status exclude program` drops program changes.
"""

from klik.midi import KIND
from klik.pipe import BY_CHANNEL, EVERYTHING, TYPES, VOICE, Channel, Choice, Context, Modes, Send, kinds_of

_WORDS = (
    "note-off note-on poly-pressure controller program pressure pitch-bend sysex time-code "
    "song-position song-select tune-request clock start continue stop active-sensing reset"
)
_IDS = (8, 9, 10, 11, 12, 13, 14, 15, 0x11, 0x12, 0x13, 0x16, 0x18, 0x1A, 0x1B, 0x1C, 0x1E, 0x1F)
_ACTION = Choice("action", "include", "exclude", "select")
_STATUS = Choice("status", *_WORDS.split(), values=_IDS)
_OR = Choice("or", "only", *_WORDS.split(), values=(0,) + _IDS, default=0)
_FROM, _TO = Channel("from"), Channel("to")
_MODES = ("type", _ACTION, TYPES), ("status", _ACTION, _STATUS, _OR), ("channel", _ACTION, _FROM, _TO)
_EXCLUDE, _SELECT = 1, 2
_BY_STATUS, _BY_CHANNEL = 1, 2
_NOTE_OFF, _NOTE_ON = 8, 9

ID = 0x00
CONTEXT = True
PARAMETERS = (Modes("by", *_MODES),)


def check(by: int, action: int, first: int, second: int) -> None:
    if by == _BY_CHANNEL and first > second:
        raise ValueError("put the lower channel first")


def remark(by: int, action: int, first: int, second: int) -> str:
    """Only what is meant to keep presses but lose their releases."""
    turned_away = _turned_away(by, action, first, second) if by == _BY_STATUS and action != _SELECT else 0
    if turned_away & _kind(_NOTE_OFF) and not turned_away & _kind(_NOTE_ON):
        return "a note that has sounded is always released, so note-off is not dropped. LATCH holds notes."
    return ""


def _kind(status_id: int) -> int:
    return 1 << KIND[status_id << 4 if status_id < 16 else 0xE0 + status_id] if status_id else 0


def _turned_away(by: int, action: int, first: int, second: int) -> int:
    if by == _BY_CHANNEL:
        return VOICE
    matching = _kind(first) | _kind(second) if by else kinds_of(first)
    return matching if action == _EXCLUDE else EVERYTHING & ~matching


HANDLES = _turned_away


def _part(by: int, action: int, first: int, second: int) -> int:
    return BY_CHANNEL if action != _SELECT else 0


GOES_BY = _part


def _drop(status: int, first: int, second: int) -> None:
    pass


def build(send: Send, context: Context, by: int, action: int, low: int, high: int) -> Send:
    turn_away = context.leave() if action == _SELECT else _drop
    if by != _BY_CHANNEL:
        return turn_away
    ways = [send if (low <= channel <= high) != (action == _EXCLUDE) else turn_away for channel in range(16)]

    def by_channel(status: int, first: int, second: int) -> None:
        ways[status & 15](status, first, second)

    return by_channel
