"""The menu's prompt: it loads the page of a key, one module at a time, and drops it afterwards."""

import sys

from klik import console
from klik.modules import unload

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.menu.shell import Page, Shell

# Keys, their function, and the modules to import; the last has the function. A dot stands for menu.
_PAGES = """
?h keys .keys
0 general .text .overview
1 matrix .text .matrix
! differences settings.export .listings
t toml settings.export .listings
d dump sysex.protocol sysex.v2 sysex.dump .listings
a boards .status
u counters .status
k panic .status
m monitor words .tap .monitor
23789 options .text .changes .ask .options
456v routes .text .changes .ask .routes
c clock .text .changes .ask .options
n channels .text .changes .ask .routes
p slots .text .changes .ask pipe slots.declaration words .parameters .slots
sqex store .changes .store
f/rz reset .text .changes .ask .store .resets
"""


def run(shell: "Shell") -> "Page":
    key = "?"
    while True:
        try:
            if (yield from _page(shell, key)):
                return
        except MemoryError:
            key = "There is not enough memory for that."
        except Exception as error:
            key = "That went wrong: " + console.describe(error)
        else:
            key = ""
        finally:
            _drop(shell)
        yield key
        key = (yield ("menu> ",)).strip().lower() or "?"


def load(names: str) -> "Page":
    """Import modules of `klik`, with a pause after each."""
    for name in names.split():
        name = ("klik.menu" if name[0] == "." else "klik.") + name
        if name not in sys.modules:
            __import__(name)
            yield None


def _page(shell: "Shell", key: str) -> "Page":
    """Returns True to leave the menu."""
    for row in _PAGES.strip().split("\n"):
        if len(key) == 1 and key in row[: row.find(" ")]:
            _, function, names = row.split(" ", 2)
            yield from load(names)
            return (yield from getattr(sys.modules["klik.menu" + names.split()[-1]], function)(shell, key))
    yield '"%s" is not a key of the menu: type one key and Enter, or ? for the list.' % key[:20]
    return False


def _drop(shell: "Shell") -> None:
    for name in list(sys.modules):
        if name.startswith("klik.menu.") and name[10:] not in ("shell", "home"):
            unload(name[5:])
    unload("words", "settings.export", "settings.spelling", "sysex.dump")
    shell.device.catalog.keep_only(shell.settings.pipe_names())
