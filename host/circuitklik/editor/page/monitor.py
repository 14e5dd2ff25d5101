"""Shows in words what enters and leaves each port and pipe, and lets the browser play what comes out."""

import asyncio
import json
from collections import deque

from nicegui import ui

from circuitklik.editor.document.encoding import legible
from circuitklik.editor.drawing.markup import html, tag
from circuitklik.editor.page import widgets
from circuitklik.editor.trial.monitor import Line, line_for, sounds_of
from circuitklik.editor.trial.player import Player, Report

_MOST_LINES = 120
_SHOWN_EVERY_S = 0.05
_WHILE_EMPTY = "Play the keyboard below. What enters and leaves each port and pipe will show here."


class Monitor:
    def __init__(self, player: Player) -> None:
        self._lines: deque[Line] = deque(maxlen=_MOST_LINES)
        self._is_stale = True
        self._client = ui.context.client
        with widgets.box("line title"):
            widgets.text("Monitor", "grows", "h2")
            self._sound = ui.switch("Sound", value=True, on_change=lambda: self._play([], True)).props(
                "dense"
            )
            self._clock = ui.switch("Clock").props("dense")
            widgets.icon_button("Clear the monitor", "clear_all", self._clear)
        with widgets.box("monitor").props("tabindex=0 role=log aria-label=Monitor aria-live=off"):
            self._log = ui.html(sanitize=False)
        ui.timer(_SHOWN_EVERY_S, self._show)
        loop = asyncio.get_running_loop()

        def listen(report: Report) -> None:
            if not loop.is_closed():
                loop.call_soon_threadsafe(self._take, report)

        player.listeners.append(listen)
        self._client.on_delete(lambda: player.listeners.remove(listen))

    def _take(self, report: Report) -> None:
        lines = [line_for(passage, bool(self._clock.value)) for passage in report.passages]
        lines += [Line("remark", "board", remark) for remark in report.remarks]
        self._lines.extend(filter(None, lines))
        self._is_stale |= any(lines)
        sounds = [sound for passage in report.passages for sound in sounds_of(passage)]
        if self._sound.value and (sounds or report.restarted):
            self._play(sounds, report.restarted)

    def _play(self, messages: list[list[int]], after_silence: bool) -> None:
        if self._client.has_socket_connection:
            self._client.run_javascript(f"klik.sound({json.dumps(messages)}, {json.dumps(after_silence)})")

    def _clear(self) -> None:
        self._lines.clear()
        self._is_stale = True

    def _show(self) -> None:
        if self._is_stale:
            self._is_stale = False
            rows = [
                tag("div", tag("b", each.place), tag("span", each.text), class_=each.kind)
                for each in self._lines
            ]
            self._log.set_content(legible(html(*rows) or html(tag("p", _WHILE_EMPTY, class_="hint"))))
