"""The menu's prompt, which runs the page of each key."""

from klik import console, memory
from klik.menu.shell import Shell

TYPE_CHECKING = False
if TYPE_CHECKING:
    from klik.device.device import Device
    from klik.menu.shell import Page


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
    page = memory.load_once("klik.menu.pages").page_of(key)
    yield None
    if page:
        yield from page(shell, key)
    else:
        yield '"%s" is not a key of the menu: type one key and Enter, or ? for the list.' % key[:20]
