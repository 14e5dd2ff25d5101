"""Stand-ins for the pedals and knobs that the settings listen to. Each sends what the real one would."""

from functools import partial

from nicegui import ui

from circuitklik.editor.model import live
from circuitklik.editor.page import widgets
from circuitklik.editor.page.view import View
from circuitklik.editor.trial.player import Player
from klik import midi
from klik.midi.port_names import port_name
from klik.settings.live import Source, source_of


def live_panel(view: View, player: Player) -> None:
    draft = view.draft

    def sources() -> list[tuple[str, str, bool]]:
        """Each one's label and words, and whether it is turned rather than pressed."""
        named = [("Previous scene", "scenes.previous", False), ("Next scene", "scenes.next", False)]
        for number in live.controls(draft):
            is_knob = str(draft.get(f"control{number}.mode")).lower() == "scale"
            named.append((f"Control {number}", f"control{number}.from", is_knob))
        return [
            (label, str(source), turns)
            for label, key, turns in named
            if (source := live.source_at(draft, key))
        ]

    def draw(found: list[tuple[str, str, bool]]) -> None:
        for label, words, turns in found:
            source = source_of(words)
            if turns and source.kind in (midi.CONTROL_CHANGE, midi.PROGRAM_CHANGE):
                _knob(player, label, source)
            else:
                widgets.button(label, partial(_press, player, source)).props["title"] = words

    with widgets.box("line live", "Pedals and knobs"):
        view.part(lambda: live.scenes(draft), partial(_scene_list, view, player))
        view.part(sources, draw)


def _scene_list(view: View, player: Player, titles: dict[int, str]) -> None:
    def follow(edited: int) -> None:
        if edited:
            player.choose_scene(edited)

    if len(titles) > 1:
        field = widgets.choice(view, "Playing", titles, lambda: player.scene, player.choose_scene)
        view.watch(field.classes("full"), lambda: view.scene, follow)


def _knob(player: Player, label: str, source: Source) -> None:
    with widgets.box("line full"):
        widgets.text(label, "hint")
        knob = ui.slider(min=0, max=127, value=0).props("dense label").classes("grows")
        knob.props["aria-label"] = label
        knob.on_value_change(
            lambda: player.play(port_name(source.port), live.message_from(source, int(knob.value or 0)))
        )


def _press(player: Player, source: Source) -> None:
    if source.pin:
        player.press(source.pin)
        return
    for value in (127,) if source.kind == midi.PROGRAM_CHANGE else (127, 0):
        player.play(port_name(source.port), live.message_from(source, value))
