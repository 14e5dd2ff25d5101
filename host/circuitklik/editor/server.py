"""Serves the page."""

import contextlib
import threading

import uvicorn
from fastapi import FastAPI
from nicegui import ui

from circuitklik.editor.address import Address
from circuitklik.editor.guard import Guard
from circuitklik.editor.model.draft import Draft
from circuitklik.editor.page.layout import FAVICON, build_page
from circuitklik.editor.trial.midi_input import MidiInput
from circuitklik.editor.trial.player import Player
from circuitklik.editor.trial.trial import own_files

_LAST_ANSWERS_S = 3
_RECONNECT_S = 30  # a busy or sleeping browser may take long to answer


def serve(draft: Draft, address: Address) -> None:
    """Until Ctrl-C. Every tab shows the same draft."""
    for name in draft.catalog.names():
        draft.catalog.load(name)  # while the drive is still there
    player, midi_input = Player(own_files(draft.drive.folder)), MidiInput()
    app = FastAPI(openapi_url=None)
    ui.page("/")(lambda: build_page(draft, player, midi_input))
    ui.run_with(
        app,
        mount_path=f"/{address.token}",
        title="CircuitKlik",
        favicon=FAVICON,
        dark=None,
        language="en-US",
        tailwind=False,
        binding_refresh_interval=None,
        reconnect_timeout=_RECONNECT_S,
        gzip_middleware_factory=None,
        show_welcome_message=False,
    )
    guarded = Guard(app, address.port, address.token)
    config = uvicorn.Config(guarded, log_level="warning", proxy_headers=False, timeout_graceful_shutdown=1)
    server = uvicorn.Server(config)

    def answer() -> None:
        with contextlib.closing(player):
            server.run([address.socket])

    thread = threading.Thread(target=answer, name="server", daemon=True)
    thread.start()
    try:
        player.run()
    finally:
        server.should_exit = True
        thread.join(_LAST_ANSWERS_S)
        midi_input.close()
