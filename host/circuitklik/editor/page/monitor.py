"""Shows in words what enters and leaves each port and pipe, and lets the browser play what comes out."""

import asyncio
import json
from collections import deque

from nicegui import ui

from circuitklik.editor.document.encoding import legible
from circuitklik.editor.page import widgets
from circuitklik.editor.trial.monitor import CLOCK, CONTROLLERS, Line, line_for, notes_of
from circuitklik.editor.trial.player import Player, Report

_MOST_LINES = 150
_SHOWN_EVERY_S = 0.08


class Monitor:
    def __init__(self, player: Player) -> None:
        self._new_lines: deque[Line] = deque(maxlen=_MOST_LINES)
        self._client = ui.context.client
        with widgets.box("line title"):
            widgets.text("Monitor", "grows", "h2")
            clear = widgets.icon_button("Clear the monitor", "clear_all", None)
            clear.on("click", js_handler="() => klik.show([], 0)")
        with widgets.box("line"):
            self._sound = ui.switch("Sound", value=True, on_change=lambda: self._call("sound", [], True))
            self._shown = {CONTROLLERS: ui.switch("Controllers", value=True), CLOCK: ui.switch("Clock")}
            for switch in (self._sound, *self._shown.values()):
                switch.props("dense size=sm")
        with widgets.box("monitor").props("tabindex=0 role=log aria-label=Monitor aria-live=off"):
            widgets.box("lines")
        widgets.text(
            "Play the keyboard below. What enters and leaves each port and pipe will show here.", "hint"
        )
        ui.timer(_SHOWN_EVERY_S, self._show)
        loop = asyncio.get_running_loop()

        def listen(report: Report) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(self._take, report)

        player.listeners.append(listen)
        self._client.on_delete(lambda: player.listeners.remove(listen))

    def _take(self, report: Report) -> None:
        hidden = [kind for kinds, switch in self._shown.items() if not switch.value for kind in kinds]
        self._new_lines.extend(filter(None, (line_for(passage, hidden) for passage in report.passages)))
        self._new_lines.extend(Line("remark", "board", legible(remark)) for remark in report.remarks)
        notes = [note for passage in report.passages for note in notes_of(passage)]
        if self._sound.value and (notes or report.restarted):
            self._call("sound", notes, report.restarted)

    def _show(self) -> None:
        if self._new_lines:
            self._call("show", list(self._new_lines), _MOST_LINES)
            self._new_lines.clear()

    def _call(self, function: str, *arguments: object) -> None:
        """One of monitor.js. JSON keeps any text from being taken for script."""
        if self._client.has_socket_connection:
            self._client.run_javascript(f"klik.{function}(...{json.dumps(arguments)})")
