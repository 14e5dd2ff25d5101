"""Puts the firmware on a drive: all of it or none, and with a copy of whatever of the user's it replaces.

A Pico's drive has no room for two firmwares, so files are replaced one by one and the old ones wait in
memory in case a write fails. A record on the drive tells our files from the user's.
"""

import contextlib
import errno
import hashlib
import itertools
import os
import shutil
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from circuitklik.board.shipped import FIRMWARE, LIBRARIES, read_shipped, shipped_files
from circuitklik.errors import KlikError
from circuitklik.terminal import Report
from circuitklik.writing import write_whole

_RECORD = ".klik-installed"
_COPIES = "klik-backup"
_SETTINGS = "settings.toml"
_CODE = "code.py"
_RUNS_INSTEAD = "code.txt"
_USUAL_CLUSTER = 1024
# CircuitPython restarts code.py whenever the copying pauses, and must not find parts of two versions.
_WAITING = b'print("CircuitKlik is being installed. If that was cut off, run `klik install` again.")\n'
_NOT_WORTH_KEEPING = (b"", b'print("Hello World!")', _WAITING.strip())

Step = tuple[str, bytes | None]
"""A file's name on the drive, and what it is to hold; None removes it."""


@dataclass
class Plan:
    steps: list[Step] = field(default_factory=list)
    written: list[str] = field(default_factory=list)
    removed: list[str] = field(default_factory=list)
    copies: dict[str, str] = field(default_factory=dict)  # where each of the user's files goes
    keeps_settings: bool = False


def install(drive: Path, report: Report, files: Mapping[str, bytes]) -> Plan:
    try:
        plan = _plan(drive, dict(files))
        _check_room(drive, plan.steps)
    except OSError as error:
        raise KlikError(f"Cannot read {error.filename or drive}: {_explain(error)}.") from error
    undo: list[Step] = []
    try:
        for name, data in plan.steps:
            report("Copying", len(undo), len(plan.steps))
            undo.append((name, _contents(drive / name)))
            _put(drive, name, data)
    except (OSError, KlikError) as error:
        outcome = "Nothing was changed" if _undone(drive, undo) else "Run `klik install` again to finish"
        raise KlikError(
            f"Cannot write to {drive}: {_explain(error.__cause__ or error)}. {outcome}."
        ) from error
    except KeyboardInterrupt:
        _undone(drive, undo)
        raise
    for folder, _, _ in os.walk(drive / FIRMWARE, topdown=False):
        with contextlib.suppress(OSError):
            os.rmdir(folder)  # only if it is empty: Python would import it in place of a module of its name
    return plan


def own_pipes(drive: Path) -> dict[str, bytes]:
    """The user's files in pipes/, by name, as far as they can be read."""
    found = {}
    with contextlib.suppress(OSError):
        ours = {name.lower() for name in (*shipped_files(), *_read_record(drive))}
        for path in sorted((drive / "pipes").iterdir()):
            name = f"pipes/{path.name}"
            if name.lower() not in ours and path.is_file():
                found[name] = path.read_bytes()
    return found


def _plan(drive: Path, wanted: dict[str, bytes]) -> Plan:
    sources = read_shipped()
    record = "".join(f"{_digest(data)} {name}\n" for name, data in wanted.items()).encode()
    recorded = _read_record(drive)
    plan = Plan(keeps_settings=bool((_contents(drive / _SETTINGS) or b"").strip()))
    if plan.keeps_settings:
        del wanted[_SETTINGS]
    plan.written = [name for name, data in wanted.items() if _contents(drive / name) != data]
    plan.removed = _stale(drive, wanted, recorded)

    for name in plan.written + plan.removed:
        old = _contents(drive / name) or b""
        # Firmware that was copied by hand has no record, and there is no room to keep all of it.
        is_ours = recorded.get(name) == _digest(old) if recorded else name.startswith(FIRMWARE)
        is_ours = is_ours or old == sources.get(name) or _is_litter(name)
        if not is_ours and old.strip() not in _NOT_WORTH_KEEPING:
            plan.copies[name] = _name_for_copy(drive, name, old)
            plan.steps.append((plan.copies[name], old))
    changes: list[Step] = [(name, None) for name in plan.removed]
    changes += [(name, wanted[name]) for name in sorted(plan.written, key=_is_script) if name != _CODE]
    if changes or _CODE in plan.written:
        plan.steps += [(_CODE, _WAITING), *changes, (_CODE, wanted[_CODE])]
    if _contents(drive / _RECORD) != record:
        plan.steps.append((_RECORD, record))
    return plan


def _is_litter(name: str) -> bool:
    """What Python and file managers leave in a folder."""
    return "/__pycache__/" in name or "/." in name


def _is_script(name: str) -> bool:
    return "/" not in name


def _read_record(drive: Path) -> dict[str, str]:
    lines = (_contents(drive / _RECORD) or b"").decode(errors="replace").splitlines()
    return {name: digest for digest, _, name in (line.partition(" ") for line in lines) if name}


def _stale(drive: Path, wanted: dict[str, bytes], recorded: dict[str, str]) -> list[str]:
    """What we put there once and no longer ship, and whatever would run in place of what we do ship."""
    folders = ["pipes", *(f"lib/{library}" for library in LIBRARIES)]
    paths = [path for folder in folders for path in (drive / folder).rglob("*") if path.is_file()]
    shipped = {name.lower() for name in wanted}  # as FAT compares them
    stale = [
        name
        for name in sorted(path.relative_to(drive).as_posix() for path in paths)
        if name.lower() not in shipped
        and (name in recorded or name.startswith(FIRMWARE) or _other_form(name) in wanted)
    ]
    return stale + [_RUNS_INSTEAD] * (drive / _RUNS_INSTEAD).is_file()


def _other_form(name: str) -> str:
    return name.removesuffix(".mpy") + ".py" if name.endswith(".mpy") else name.removesuffix(".py") + ".mpy"


def _name_for_copy(drive: Path, name: str, data: bytes) -> str:
    folders = (_COPIES + (f"/{number}" if number > 1 else "") for number in itertools.count(1))
    names = (f"{folder}/{name}" for folder in folders)
    return next(copy for copy in names if _contents(drive / copy) in (None, data))


def _check_room(drive: Path, steps: list[Step]) -> None:
    cluster = os.statvfs(drive).f_frsize if hasattr(os, "statvfs") else _USUAL_CLUSTER

    def room(data: bytes | None) -> int:
        return -(-len(data or b"") // cluster) * cluster

    taken = {name: room(_contents(drive / name)) for name, _ in steps}
    folders = {folder for name, _ in steps for folder in (drive / name).parents if not folder.exists()}
    needed = growth = 2 * cluster * len(folders)
    for name, data in steps:
        needed = max(needed, growth + room(data))  # the old file stays until the new one is whole
        growth += room(data) - taken[name]
        taken[name] = room(data)
    if (lacking := needed - shutil.disk_usage(drive).free) > 0:
        raise KlikError(
            f"{drive} is too full: delete {-(-lacking // 1024)} KB from it, and empty its trash. "
            "Nothing was changed."
        )


def _put(drive: Path, name: str, data: bytes | None) -> None:
    path = drive / name
    if data is None:
        path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            for folder in Path(name).parents[:-1]:
                (drive / folder).rmdir()
    else:
        path.parent.mkdir(parents=True, exist_ok=True)
        write_whole(path, data)
    # macOS gives each file a companion of 4 KB, and those would fill the drive.
    path.with_name("._" + path.name).unlink(missing_ok=True)


def _undone(drive: Path, undo: list[Step]) -> bool:
    try:
        for name, data in reversed(undo):
            if _contents(drive / name) != data:
                _put(drive, name, data)
            elif data is None:
                with contextlib.suppress(OSError):
                    _put(drive, name, None)  # for the folders that were made for it
    except (OSError, KlikError):
        return False
    return drive.is_dir()


def _contents(path: Path) -> bytes | None:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        return None


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def _explain(error: BaseException) -> str:
    number = getattr(error, "errno", None)
    if number == errno.EROFS:
        return (
            "it is read-only; make it writable with w in the board's menu, "
            "or plug the board in again, and remove any boot.py that remounts the drive"
        )
    if number in (errno.EACCES, errno.EPERM):
        return "no permission; mount the drive as yourself, for writing"
    if number in (errno.ENOSPC, errno.EDQUOT):
        return "it is full; delete some files from it, and empty its trash"
    if number in (errno.EISDIR, errno.ENOTDIR):
        return "a file and a folder would have the same name; move yours away"
    return f"{os.strerror(number) if number else error}; plug the board in again"
