"""The menu's prompt: it loads the page of a key, one module at a time, and drops it afterwards."""

import sys

from klik import console
from klik.modules import FOR_CHANGES, FOR_FLASH, FOR_NOTES, FOR_SLOTS, load_one, make_room, unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

# Keys, their function, and the modules to import; the last has the function.
_PAGES = """?h keys menu.keys
0 general settings.fields menu.text menu.overview
1 matrix menu.matrix
! differences saver $ settings.fields settings.export menu.listings
t toml settings.fields settings.export menu.listings
d dump sysex.protocol sysex.parts sysex.dump menu.listings
a boards menu.status
u counters menu.status
k panic menu.status
m monitor words menu.tap menu.monitor
23789 options + menu.options
c clock * + menu.options
456v routes * + menu.routes
n channels * + menu.routes
p slots * slots.wording words % menu.ask menu.parameters menu.slots
sex store % menu.store
f/rz reset % menu.ask menu.store menu.resets"""
# In those rows, + is to edit, % to change, $ the flash, and * notes or slots where a change may need them.
_TO_EDIT = "settings.fields % menu.ask menu.text menu.editing"


def run(shell: "Shell") -> "Page":
    key = "?"
    yield None
    load_one()  # the first call makes room for names, which takes a step of its own
    yield None
    while True:
        absent = [name for name in FOR_SLOTS.split() if "klik." + name not in sys.modules]
        fault = ""
        try:
            if key != "q" and (key != "x" or shell.edits):  # leaving must not need memory
                yield from _page(shell, key)
            if key in ("q", "x"):
                break
        except MemoryError:
            fault = "There is not enough memory for that."
        except Exception as error:
            fault = "That went wrong: " + console.describe(error)
        finally:
            _drop(shell, absent)
        yield fault
        key = (yield ("menu> ",)).strip().lower() or "?"
    if shell.edits:
        yield "The changes play on, but are not saved: open the menu and type s to keep them."
    yield "The menu is closed. Enter opens it."


def load(names: str) -> "Page":
    """Import modules of `klik`, with a pause after each."""
    for name in names.split():
        if load_one(name):
            yield None


def is_played(shell: "Shell") -> bool:
    """Whether a note may be held when the routes change."""
    return any(port.inlet.messages for port in shell.device.panel.ports.values())


def _page(shell: "Shell", key: str) -> "Page":
    for row in _PAGES.split("\n"):
        if len(key) == 1 and key in row[: row.find(" ")]:
            break
    else:
        yield '"%s" is not a key of the menu: type one key and Enter, or ? for the list.' % key[:20]
        return
    ahead = FOR_SLOTS if key == "p" or shell.settings.pipe_names() else FOR_NOTES * is_played(shell)
    row = row.replace("+", _TO_EDIT).replace("%", FOR_CHANGES + " menu.changes").replace("$", FOR_FLASH)
    _, function, names = row.replace("*", ahead).split(" ", 2)
    yield from load(names)
    yield from getattr(sys.modules["klik." + names.split()[-1]], function)(shell, key)


def _drop(shell: "Shell", names: list[str]) -> None:
    for name in list(sys.modules):
        if name.startswith("klik.menu.") and name[10:] not in ("shell", "home"):
            unload(name[5:])
    pipes = shell.settings.pipe_names()
    shell.device.catalog.keep_only(pipes)
    if not pipes:
        unload(*[name for name in names if name not in FOR_NOTES.split()])
    make_room()
