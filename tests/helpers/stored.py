"""The settings of a board without the board: a file's bytes, and a sector of flash."""

from circuitklik.board.shipped import root
from circuitklik.sim.hardware.memory import Nvm
from klik.plugins.catalog import Catalog
from klik.settings import schema
from klik.settings.flash import Flash
from klik.settings.model import Settings
from klik.settings.reader import read

KEYS = [
    schema.key_of(pattern, number) for pattern in schema.SETTINGS for number in schema.numbers_of(pattern)
]
_CATALOG = Catalog(str(root() / "pipes"))


def sector(data=b""):
    """The simulator's nvm. Once `cut_power_after` bytes are written, it writes no more."""
    nvm = Nvm(poll=lambda: None, stall=lambda _duration: None, power_off=lambda: None)
    nvm.data[: len(data)] = data
    return nvm


def from_file(text):
    return boot(None, text)[0]


def boot(nvm, text="[usb]"):
    """The settings that come up, and the flash that saves them."""
    settings = Settings(catalog=_CATALOG)
    flash = Flash(nvm, settings)
    read(text if isinstance(text, bytes) else text.encode(), settings, flash.load)
    return settings, flash
