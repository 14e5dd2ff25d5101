"""Which page each key of the menu opens."""

from klik import memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.menu.shell import Page, Shell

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


def page_of(key: str) -> "Callable[[Shell, str], Page] | None":
    for keys, module, function in _PAGES:
        if len(key) == 1 and key in keys:
            page: Callable[[Shell, str], Page] = getattr(memory.load(module), function)
            return page
    return None
