"""The files that belong on CIRCUITPY, wherever this installation keeps them."""

from functools import cache
from importlib.util import find_spec
from pathlib import Path

from circuitklik.errors import KlikError

# Under lib/. Pipes that work on message objects need adafruit_midi.
LIBRARIES = ("klik", "adafruit_midi")
# The firmware's main loop, and its function that the simulator asks how long the loop can sleep.
LOOP_MODULE = "klik.app.loop"
IDLE_FUNCTION = "idle_ms"
CHANGE_FUNCTION = "changed_at"
# The list in which the firmware keeps what it has yet to print, by module and name.
CONSOLE_MODULE = "klik.console"
CONSOLE_QUEUE = "lines"
# The module that works on CircuitPython's own memory. The simulator has a model in its place.
INTERNALS_MODULE = "klik.drivers.usb.internals"
FIRMWARE = "lib/klik/"
SCRIPTS = ("boot.py", "code.py", "safemode.py")


def root() -> Path:
    """The folder with code.py and pipes/: inside the package in a wheel, else the checkout."""
    package = Path(__file__).resolve().parents[1]
    return package / "shipped" if (package / "shipped").is_dir() else package.parents[1]


def shipped_files() -> dict[str, Path]:
    """Where each shipped file is, by its name on the drive, such as `lib/klik/loop.py`."""
    top = root()
    files = {name: top / name for name in (*SCRIPTS, "settings.toml")}
    files |= _sources(top / "pipes", "pipes")
    for library in LIBRARIES:
        files |= _sources(_package_folder(library), f"lib/{library}")
    return files


def read_shipped() -> dict[str, bytes]:
    return dict(_contents())


@cache
def _contents() -> dict[str, bytes]:
    return {name: path.read_bytes() for name, path in shipped_files().items()}


def _sources(folder: Path, prefix: str) -> dict[str, Path]:
    return {
        f"{prefix}/{path.relative_to(folder).as_posix()}": path
        for path in sorted(folder.rglob("*"))
        if path.suffix in (".py", ".txt") and not path.name.startswith(".")
    }


def _package_folder(name: str) -> Path:
    spec = find_spec(name)
    if spec is None or spec.origin is None:
        raise KlikError(f"the Python package {name} is missing; install CircuitKlik again with pip")
    return Path(spec.origin).parent
