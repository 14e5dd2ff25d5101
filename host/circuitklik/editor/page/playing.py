"""What the trial is played with: the keyboard on the screen, a MIDI file, or a real MIDI input."""

from pathlib import Path

from nicegui import ui

from circuitklik.editor.drawing.keyboard import keyboard
from circuitklik.editor.drawing.markup import html, tag
from circuitklik.editor.page import widgets
from circuitklik.editor.page.dialog import dialog
from circuitklik.editor.page.view import View
from circuitklik.editor.trial.midi_input import MidiInput
from circuitklik.editor.trial.player import Player
from circuitklik.errors import KlikError
from circuitklik.midi.scores import parse_score
from klik import midi
from klik.midi.port_names import CABLE, JACK, port_name


class Playing:
    def __init__(self, view: View, player: Player, midi_input: MidiInput) -> None:
        self._view, self._player, self._midi_input = view, player, midi_input
        self._held: dict[int, tuple[str, int]] = {}  # a key is released on the port and channel of its press
        with widgets.box("line"):
            widgets.text("Try it", tag="h2")
            self._port = ui.select(["jack1"], label="Play into", value="jack1").props(widgets.LIST)
            self._channel = ui.select(list(range(1, 17)), label="On channel", value=1).props(widgets.LIST)
            view.watch(self._port, self._ports, self._offer_ports)
            widgets.file_button("Play a file…", self._play_file, "play_arrow")
            listen = widgets.button("MIDI input…", self._ask_for_input, "piano")
            view.watch(listen, lambda: midi_input.name or "MIDI input…", listen.set_text)
            widgets.button("Stop", player.restart, "stop")
            widgets.text("A key is louder nearer its front. The letters A to K play too.", "hint grows right")
        keys = ui.html(keyboard("Keyboard"), sanitize=False).classes("playable")
        keys.on("played", lambda event: self._key(*event.args), js_handler="({detail}) => emit(...detail)")

    def _ports(self) -> list[str]:
        return list(map(port_name, self._view.draft.verdict.settings.ports(JACK, CABLE)))

    def _offer_ports(self, ports: list[str]) -> None:
        self._port.set_options(ports, value=self._port.value if self._port.value in ports else ports[0])

    def _key(self, note: int, velocity: int) -> None:
        if velocity:
            port, channel = self._held[note] = self._port.value, self._channel.value - 1
            self._player.play(port, bytes((midi.NOTE_ON | channel, note, velocity)))
        elif note in self._held:
            port, channel = self._held.pop(note)
            self._player.play(port, bytes((midi.NOTE_OFF | channel, note, midi.CENTRE)))

    def _play_file(self, name: str, data: bytes) -> None:
        score = parse_score(data, Path(name))
        self._player.restart()
        self._player.play_score(self._port.value, score)

    def _ask_for_input(self) -> None:
        try:
            names = self._midi_input.names()
        except KlikError as error:
            widgets.complain(str(error))
            return
        with dialog("Play from a MIDI input") as made:
            rows = [tag("button", name or "None", data_name=name) for name in [*names, ""]]
            listing = widgets.markup(self._view, lambda: html(*rows)).classes("listing")
            listing.on(
                "click", lambda event: self._listen(event.args, made), js_handler=widgets.clicked("name")
            )

    def _listen(self, name: str, asking: ui.dialog) -> None:
        try:
            self._midi_input.close()
            if name:
                self._midi_input.listen(name, lambda message: self._player.play(self._port.value, message))
        except KlikError as error:
            widgets.complain(str(error))
        asking.close()
        self._view.refresh()
