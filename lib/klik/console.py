"""Text for the serial console. It waits here until a terminal takes it, so printing never stops MIDI."""

from micropython import const

_MOST_WAITING = const(2048)

lines: list[bytes] = []
"""What `klik.device.terminal` has yet to write."""
_said_once: set[str] = set()


def write(text: str) -> None:
    """Queue text. With nobody reading, the first lines are the ones kept: they name the cause."""
    if text and sum(len(line) for line in lines) < _MOST_WAITING:
        lines.append(text.replace("\n", "\r\n").encode())


def say(text: str) -> None:
    """Queue one line."""
    write(printable(text) + "\n")


def printable(text: str) -> str:
    """Control characters, which a terminal might obey, are shown as `?`."""
    if text and (min(text) < " " or max(text) > "~"):
        return "".join("?" if letter < " " or "~" < letter < "\xa0" else letter for letter in text)
    return text


def say_once(text: str) -> None:
    if text not in _said_once and len(_said_once) < 32:
        _said_once.add(text)
        say(text)


def locate(error: BaseException, folder: str = "") -> tuple[str, str]:
    """The innermost file whose path holds `folder` in an error's traceback, and the line in it."""
    import traceback

    path = number = ""
    for line in "".join(traceback.format_exception(error)).split("\n"):
        parts = line.split('"')
        if len(parts) > 2 and parts[0] == "  File " and folder in parts[1]:
            path, number = parts[1], parts[2].split(",")[1].strip()
    return _unbundled(path[1:], number) if path.endswith("_etc.mpy") else (path.lstrip("/"), number)


def describe(error: BaseException) -> str:
    return "%s: %s" % (type(error).__name__, error)


def report(error: BaseException) -> None:
    """Name a fault that the loop outlives."""
    try:
        try:
            place = "%s %s" % locate(error)
        except MemoryError:
            place = "the firmware"
        say_once("Fault in %s: %s" % (place, describe(error)))
    except MemoryError:
        pass


def _unbundled(path: str, number: str) -> tuple[str, str]:
    """For a Pico, `klik install` joins modules into bundles, and lists how many lines come before each."""
    place, line = (path, number), int(number[5:])
    try:
        with open("/lib/klik/BUNDLES") as rows:
            for row in rows:
                bundle, before, real = row.split()
                if bundle == path and int(before) < line:
                    place = real, "line %d" % (line - int(before))
    except OSError:
        pass
    return place
