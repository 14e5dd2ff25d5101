"""The settings as a board finds them at boot: its file, under the changes in its flash."""

import board
import microcontroller

from klik import console
from klik.app.identity import has_saved_changes
from klik.settings.model import Settings
from klik.settings.reader import read_file

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.plugins.catalog import Catalog
    from klik.settings.flash import Flash


def load_settings(catalog: "Catalog | None" = None, has_room: bool = True) -> "tuple[Settings, Flash | None]":
    """A blank flash is left alone, as its code would cost time and RAM."""
    settings = Settings(board.board_id, catalog)
    settings.has_room = has_room
    if not has_saved_changes():
        if getattr(microcontroller, "nvm", None):
            console.say("CircuitKlik is starting: settings.toml alone applies.")
        return read_file("/settings.toml", settings), None
    from klik.settings.flash import Flash

    flash = Flash(microcontroller.nvm, settings)
    return read_file("/settings.toml", settings, flash.load), flash
