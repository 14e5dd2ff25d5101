"""Puts the page together: the bar at the top, the tabs, the monitor and the keyboard."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from nicegui import ui

from circuitklik.editor.document.encoding import legible
from circuitklik.editor.model.draft import Draft
from circuitklik.editor.model.slots import files_to_play
from circuitklik.editor.page import forms, widgets
from circuitklik.editor.page.controls import controls
from circuitklik.editor.page.file import file_text
from circuitklik.editor.page.live_panel import live_panel
from circuitklik.editor.page.monitor import Monitor
from circuitklik.editor.page.opening import ask_to_open
from circuitklik.editor.page.playing import Playing
from circuitklik.editor.page.routing import RoutingTab
from circuitklik.editor.page.saving import ask_to_save
from circuitklik.editor.page.scenes import scenes
from circuitklik.editor.page.slots import SlotsTab
from circuitklik.editor.page.view import View
from circuitklik.editor.page.warnings import warnings
from circuitklik.editor.trial.midi_input import MidiInput
from circuitklik.editor.trial.player import Player

FAVICON = "🎹"

_TABS: dict[str, Callable[[View], object]] = {
    "Routing": RoutingTab,
    "Slots": SlotsTab,
    "Scenes": scenes,
    "Controls": controls,
    "Clocks": forms.clocks,
    "Thru": forms.thru,
    "USB": forms.usb,
    "Pins": forms.pins,
    "More": forms.more,
    "File": file_text,
}
_HERE = Path(__file__).parent
_FOLLOWED_EVERY_S = 0.1


def build_page(draft: Draft, player: Player, midi_input: MidiInput) -> None:
    view = View(draft)
    ui.colors(primary="#2563c9", negative="#c62f3e")
    ui.add_head_html(f"<style>{(_HERE / 'style.css').read_text('utf-8')}</style>")
    for script in ("page.js", "keys.js", "monitor.js"):
        ui.add_head_html(f"<script>{(_HERE / script).read_text('utf-8')}</script>")
    with widgets.box("page") as page:
        view.watch(page, lambda: files_to_play(draft), player.load)
        with ui.element("header"):
            _top_bar(view)
        with widgets.box("work"):
            _tabs(view)
            view.part(lambda: view.tab, partial(_draw_tab, view))
            warnings(view)
        with ui.element("aside"):
            Monitor(player)
            live_panel(view, player)
        with ui.element("footer"):
            Playing(view, player, midi_input)
    ui.timer(_FOLLOWED_EVERY_S, lambda: view.follow(player.scene, midi_input.name))


def _top_bar(view: View) -> None:
    draft = view.draft
    widgets.text("CircuitKlik", tag="h1")
    path = draft.drive.path
    widgets.text(str(Path(path.parent.name, path.name)), "hint path").props["title"] = legible(str(path))
    state = widgets.changing_text(view, lambda: "Saved" if draft.is_saved else "Not saved", "state")
    view.watch(
        state.props("role=status"),
        lambda: draft.is_saved,
        lambda saved: state.props.update({"data-saved": saved}),
    )
    widgets.box("grows")
    widgets.button("Open…", lambda: ask_to_open(view), "folder_open")
    undo = widgets.button("Undo", view.then_refresh(draft.undo), "undo").props("data-shortcut=z")
    redo = widgets.button("Redo", view.then_refresh(draft.redo), "redo").props("data-shortcut=y")
    save = widgets.button("Save…", lambda: ask_to_save(view), "save", main=True).props("data-shortcut=s")
    view.watch(undo, lambda: draft.can_undo, undo.set_enabled)
    view.watch(redo, lambda: draft.can_redo, redo.set_enabled)
    view.watch(save, lambda: not draft.is_saved, save.set_enabled)


def _draw_tab(view: View, name: str) -> None:
    with widgets.box("tab").props(f"role=tabpanel aria-label={name}"):
        _TABS[name](view)


def _tabs(view: View) -> None:
    with ui.tabs().props("dense no-caps align=left indicator-color=primary") as tabs:
        for name in _TABS:
            ui.tab(name)
    widgets.bind(view, tabs, lambda: view.tab, lambda tab: setattr(view, "tab", tab))
