"""Where separate ports are known to work. `klik install` asks this too."""

_VERSIONS = ("10.2.1",)  # add one only after `make test-pico` has passed with it, on both boards
_CHIPS = ("with rp2040", "with rp2350")


def refusal(version: str, machine: str) -> str:
    """Why a CircuitPython cannot have them, or "". `machine` is like "Raspberry Pi Pico with rp2040"."""
    if not any(chip in machine.lower() for chip in _CHIPS):
        return "they need a board with an RP2040 or RP2350"
    if version not in _VERSIONS:
        return "they need CircuitPython %s, and this board has %s" % (" or ".join(_VERSIONS), version)
    return ""


def own_refusal() -> str:
    import os

    system = os.uname()
    return refusal(system.version.split()[0], system.machine)
