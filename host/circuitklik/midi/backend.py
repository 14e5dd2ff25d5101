"""Chooses the system's MIDI backend, and knows its limits."""

import contextlib
import os
import threading
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum, auto
from pathlib import Path
from types import ModuleType
from typing import Any

from circuitklik.errors import KlikError

_INPUT_QUEUE = 32768  # messages
_THREADS = Path("/proc/self/task")


class BackendName(StrEnum):
    ALSA = auto()
    JACK = auto()
    COREMIDI = auto()
    WINMM = auto()


@dataclass(frozen=True)
class Traits:
    api: str
    cure: str
    has_virtual_ports: bool = True
    longest_message: int | None = None  # a longer sysex has to go in pieces
    bytes_per_second: int | None = None  # counting 4 more for each message


# RtMidi passes JACK's messages through a 16 KB ring, and an ALSA client's input holds about 5 KB.
_TRAITS = {
    BackendName.ALSA: Traits(
        "API_LINUX_ALSA", "load ALSA's sequencer (sudo modprobe snd-seq)", True, 1024, 100_000
    ),
    BackendName.JACK: Traits("API_UNIX_JACK", "start a JACK server", True, 16_000, 160_000),
    BackendName.COREMIDI: Traits("API_MACOSX_CORE", "check Audio MIDI Setup"),
    BackendName.WINMM: Traits("API_WINDOWS_MM", "check the sound drivers", has_virtual_ports=False),
}


class Backend:
    """The named backend, or else the first that works. It makes python-rtmidi's clients."""

    def __init__(self, name: BackendName | None = None) -> None:
        self._rtmidi = _import_rtmidi()
        self._lister: Any = None
        built = self._rtmidi.get_compiled_api()
        known = [each for each in BackendName if getattr(self._rtmidi, _TRAITS[each].api) in built]
        if name and name not in known:
            raise KlikError(f"This system has no {name} backend: choose {' or '.join(known) or 'none'}.")
        candidates = [name] if name else known
        for self.name in candidates:
            self.traits = _TRAITS[self.name]
            before = _threads()
            with contextlib.suppress(self._rtmidi.RtMidiError), quiet():
                self._probe = self.client("klik", reads=False)
                pythons = {str(thread.native_id) for thread in threading.enumerate()}
                self._client_threads = _threads() - before - pythons
                return
        cures = " or ".join(_TRAITS[each].cure for each in candidates) or "reinstall python-rtmidi"
        raise KlikError(f"No MIDI backend answers: {cures}.")

    def client(self, name: str, reads: bool) -> Any:
        api = getattr(self._rtmidi, self.traits.api)
        if not reads:
            return self._rtmidi.MidiOut(api, name)
        client = self._rtmidi.MidiIn(api, name, _INPUT_QUEUE)
        client.ignore_types(sysex=False, timing=False, active_sense=False)
        return client

    def readable_ports(self) -> list[str]:
        """One client serves every call: opening and closing clients can hang other programs of JACK."""
        self._lister = self._lister or self.client("klik", reads=True)
        return list(self._lister.get_ports())

    @contextlib.contextmanager
    def failing_as(self, message: str) -> Iterator[None]:
        try:
            with quiet():
                yield
        except self._rtmidi.RtMidiError as error:
            raise KlikError(message) from error

    def has_stopped(self) -> bool:
        """RtMidi does not say when JACK's server goes, but the threads of its clients end."""
        return not self._client_threads <= _threads()

    def close(self) -> None:
        self._probe.delete()
        if self._lister:
            self._lister.delete()


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    """Hide what the C libraries print when they fail: the user gets one line from us."""
    saved = os.dup(2)
    try:
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _import_rtmidi() -> ModuleType:
    try:
        import rtmidi
    except (ImportError, OSError) as error:
        raise KlikError(
            f"python-rtmidi cannot load ({error}): reinstall it; on Linux it needs the package libasound2."
        ) from error
    module: ModuleType = rtmidi
    return module


def _threads() -> set[str]:
    return set(os.listdir(_THREADS)) if _THREADS.is_dir() else set()
