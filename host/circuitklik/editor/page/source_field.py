"""The fields for a source: what a player touches to choose a scene or move a control."""

from functools import partial
from typing import Any

from circuitklik.editor.model import live
from circuitklik.editor.page import widgets
from circuitklik.editor.page.fields import PICO_PINS
from circuitklik.editor.page.view import View
from klik import midi
from klik.midi.port_names import CABLE, JACK, port_name
from klik.midi.words import note_name
from klik.settings.live import ANY_CHANNEL, Source

_NOTHING, _PIN, _UNREADABLE = 0, 1, 2
_KINDS = {
    _NOTHING: "nothing",
    midi.PROGRAM_CHANGE: "program change",
    midi.CONTROL_CHANGE: "controller",
    midi.NOTE_ON: "note",
    _PIN: "footswitch",
}
_CHANNELS = {ANY_CHANNEL: "any"} | {channel: str(channel + 1) for channel in range(16)}
_FIRST_NUMBERS = {midi.CONTROL_CHANGE: 80, midi.NOTE_ON: 24}
_FIRST_PIN = "GP15"


class SourceField:
    def __init__(self, view: View, key: str, label: str) -> None:
        self._view, self._draft, self._key, self._label = view, view.draft, key, label
        with widgets.box("line", label):
            view.part(lambda: self._kind() == _UNREADABLE, self._draw)
            widgets.changing_text(view, lambda: self._draft.verdict.on(key), "fault full")

    def _source(self) -> Source:
        return live.source_at(self._draft, self._key) or Source(JACK)

    def _kind(self) -> int:
        if source := live.source_at(self._draft, self._key):
            return _PIN if source.pin else source.kind
        return (
            _UNREADABLE if str(self._draft.get(self._key)).strip().lower() not in ("", "none") else _NOTHING
        )

    def _draw(self, is_unreadable: bool) -> None:
        view, key = self._view, self._key
        if is_unreadable:
            write = partial(self._draft.set, key, typed=True)
            widgets.words_field(view, self._label, lambda: self._draft.get(key), write).classes("wide")
        else:
            widgets.choice(view, self._label, _KINDS, self._kind, self._set_kind).classes("wide")
            view.part(self._kind, self._draw_details)

    def _draw_details(self, kind: int) -> None:
        if kind == _PIN:
            self._detail("Pin", "pin", PICO_PINS)
        elif kind != _NOTHING:
            ports = self._draft.verdict.settings.ports(JACK, CABLE)
            self._detail("On", "port", {port: port_name(port) for port in [*ports, self._source().port]})
            self._detail("Channel", "channel", _CHANNELS)
        if kind == midi.CONTROL_CHANGE:
            self._detail("Number", "number", range(128))
        elif kind == midi.NOTE_ON:
            self._detail("Note", "number", {note: note_name(note) for note in range(128)})

    def _detail(self, label: str, name: str, options: widgets.Options) -> None:
        def write(value: Any) -> None:
            source = self._source()
            setattr(source, name, value)
            self._draft.set(self._key, str(source))

        widgets.choice(self._view, label, options, lambda: getattr(self._source(), name), write)

    def _set_kind(self, kind: int) -> None:
        old = self._source()
        new = Source(JACK if old.pin else old.port, old.channel, kind, _FIRST_NUMBERS.get(kind, 0))
        self._draft.set(self._key, None if kind == _NOTHING else _FIRST_PIN if kind == _PIN else str(new))
