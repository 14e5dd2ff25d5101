"""The menu's prompt, which runs the page of each key."""

from klik import console, memory
from klik.menu.shell import Shell

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.device.device import Device
    from klik.menu.shell import Page

# Keys, and the module and the function of their page.
_PAGES = (
    ("?h", "klik.menu.keys", "keys"),
    ("0", "klik.menu.overview", "general"),
    ("1", "klik.menu.matrix", "matrix"),
    ("!", "klik.menu.listings", "differences"),
    ("t", "klik.menu.listings", "toml"),
    ("d", "klik.menu.listings", "dump"),
    ("a", "klik.menu.status", "boards"),
    ("u", "klik.menu.status", "counters"),
    ("k", "klik.menu.status", "panic"),
    ("m", "klik.menu.monitor", "monitor"),
    ("23789w", "klik.menu.options", "options"),
    ("c", "klik.menu.options", "clock"),
    ("456v", "klik.menu.routes", "routes"),
    ("n", "klik.menu.routes", "channels"),
    ("p", "klik.menu.slots", "slots"),
    ("g", "klik.menu.live", "scenes"),
    ("l", "klik.menu.live", "controls"),
    ("sex", "klik.menu.store", "store"),
    ("f/rz", "klik.menu.resets", "reset"),
)


def open_menu(device: "Device") -> None:
    shell = device.terminal.reader
    if not isinstance(shell, Shell):
        shell = Shell(device, memory.unload_menu)
    shell.show(_prompt(shell))


def _prompt(shell: Shell) -> "Page":
    key = "?"
    while True:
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
            shell.device.catalog.keep_only(shell.device.router.plan.pipe_names())
            memory.make_room()
        yield fault
        key = (yield ("menu> ",)).strip().lower() or "?"
    if shell.edits:
        yield "The changes play on, but are not saved: open the menu and type s to keep them."
    yield "The menu is closed. Enter opens it."


def _page(shell: Shell, key: str) -> "Page":
    for keys, module, function in _PAGES:
        if len(key) == 1 and key in keys:
            page = getattr(memory.load(module), function)
            yield None
            yield from page(shell, key)
            return
    yield '"%s" is not a key of the menu: type one key and Enter, or ? for the list.' % key[:20]
