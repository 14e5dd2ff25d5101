"""Takes code out of RAM again: a Pico's heap cannot hold all of the firmware at once.

A module may be unloaded if it keeps no state, and those that stay import it only inside functions.
"""

import sys


def unload(*names: str) -> None:
    """Forget modules of `klik`, such as "sysex.dump". Whoever still uses one may go on doing so."""
    for name in names:
        package, _, last = ("klik." + name).rpartition(".")
        if sys.modules.pop("klik." + name, None) and hasattr(sys.modules.get(package), last):
            delattr(sys.modules[package], last)
