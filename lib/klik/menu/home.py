"""The menu's prompt: it loads the page of a key, one module at a time, and drops it afterwards."""

import sys

from klik import console
from klik.modules import load_one, unload, with_room

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

# Keys, their function, and the modules to import; the last has the function.
_PAGES = """?h keys menu.keys
0 general settings.fields menu.text menu.overview
1 matrix menu.matrix
! differences settings.packing settings.flash settings.fields settings.export menu.listings
t toml settings.fields settings.export menu.listings
d dump sysex.protocol sysex.v2 sysex.dump menu.listings
a boards menu.status
u counters menu.status
k panic menu.status
m monitor words menu.tap menu.monitor
23789 options + menu.options
c clock + menu.options
456v routes + menu.routes
n channels + menu.routes
p slots + pipe slots.declaration words menu.parameters menu.slots
sqex store menu.changes menu.store
f/rz reset + menu.store menu.resets"""
_TO_ASK = "settings.fields menu.text menu.changes menu.ask"  # the + above
_TO_DROP = "words startup settings.fields settings.export settings.spelling sysex.v2 sysex.dump"


def run(shell: "Shell") -> "Page":
    key = "?"
    while True:
        unwanted = [name for name in _TO_DROP.split() if "klik." + name not in sys.modules]
        fault = ""
        try:
            if (yield from _page(shell, key)):
                return
        except MemoryError:
            fault = "There is not enough memory for that."
        except Exception as error:
            fault = "That went wrong: " + console.describe(error)
        finally:
            _drop(shell, unwanted)
        yield fault
        key = (yield ("menu> ",)).strip().lower() or "?"


def load(names: str) -> "Page":
    """Import modules of `klik`, with a pause after each."""
    for name in names.split():
        if with_room(load_one, name):
            yield None


def _page(shell: "Shell", key: str) -> "Page":
    """Returns True to leave the menu."""
    for row in _PAGES.split("\n"):
        if len(key) == 1 and key in row[: row.find(" ")]:
            break
    else:
        yield '"%s" is not a key of the menu: type one key and Enter, or ? for the list.' % key[:20]
        return False
    _, function, names = row.replace("+", _TO_ASK).split(" ", 2)
    yield from load(names)
    return (yield from getattr(sys.modules["klik." + names.split()[-1]], function)(shell, key))


def _drop(shell: "Shell", names: list[str]) -> None:
    for name in list(sys.modules):
        if name.startswith("klik.menu.") and name[10:] not in ("shell", "home"):
            unload(name[5:])
    unload(*names)
    pipes = shell.settings.pipe_names()
    shell.device.catalog.keep_only(pipes)
    if not pipes:
        unload("pipe", "slots.declaration")
