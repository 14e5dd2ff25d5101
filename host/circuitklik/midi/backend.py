"""Chooses the system's MIDI backend, and knows its limits."""

import contextlib
import gc
import os
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum, auto
from pathlib import Path
from types import ModuleType
from typing import Any

from circuitklik.errors import KlikError

_INPUT_QUEUE = 32768  # messages
_THREADS = Path("/proc/self/task")
_PAUSES, _PAUSE_S = 10, 0.01

_still_in_use: list[object] = []
"""What RtMidi's threads may yet point at, which must therefore never be freed."""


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
        self._readers: list[Any] = []
        self._writers: list[Any] = []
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
        """It lasts until `close`."""
        api = getattr(self._rtmidi, self.traits.api)
        if not reads:
            self._writers.append(client := self._rtmidi.MidiOut(api, name))
            return client
        self._readers.append(client := self._rtmidi.MidiIn(api, name, _INPUT_QUEUE))
        client.ignore_types(sysex=False, timing=False, active_sense=False)
        return client

    def port_names(self, reads: bool) -> list[str]:
        """One client serves every call: opening and closing clients can hang other programs of JACK."""
        if reads and not self._lister:
            self._lister = self.client("klik", reads=True)
        return [name or "" for name in (self._lister if reads else self._probe).get_ports()]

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

    def close(self, stale: Sequence[Any] = ()) -> None:
        """Close all clients step by step, as python-rtmidi's `delete` alone can hang or crash.

        `stale` are those whose device has gone or restarted since they were opened.
        """
        # ALSA and WinMM wait for a client's thread with the GIL held, so no thread may want the GIL by then.
        # One that already waits for it still points at the callback, which cancelling would free.
        for reader in self._readers:
            _still_in_use.append(gc.get_referents(reader))
            reader.ignore_types(sysex=True, timing=True, active_sense=True)
            reader.cancel_callback()
        _let_threads_finish()
        # WinMM frees a stale port's buffers, fails, and frees them again in `delete`.
        abandoned = list(stale) if self.name is BackendName.WINMM else []
        clients = self._readers + self._writers
        closed = [client for client in clients if client not in abandoned and self._close_port(client)]
        _still_in_use.extend(client for client in clients if client not in closed)
        if self.name is BackendName.JACK:  # `delete` frees a ring that a cycle under way may still read
            _let_threads_finish()
        for client in closed:
            client.delete()

    def _close_port(self, client: Any) -> bool:
        try:
            client.close_port()
        except self._rtmidi.RtMidiError:
            return False
        return True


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


def _let_threads_finish() -> None:
    for _ in range(_PAUSES):  # several short ones, so that a busy computer gives others as many turns
        time.sleep(_PAUSE_S)


def _import_rtmidi() -> ModuleType:
    try:
        import rtmidi
    except ModuleNotFoundError as error:
        python = f"{sys.version_info.major}.{sys.version_info.minor}"
        raise KlikError(
            f"python-rtmidi cannot load, as it is not installed in this Python {python}. MIDI ports "
            "need it: install CircuitKlik again with Python 3.12, which brings it along, "
            f"or get a C++ compiler and run `{sys.executable} -m pip install python-rtmidi`."
        ) from error
    except (ImportError, OSError) as error:
        raise KlikError(
            f"python-rtmidi cannot load ({error}): reinstall it; on Linux it needs the package libasound2."
        ) from error
    module: ModuleType = rtmidi
    return module


def _threads() -> set[str]:
    return set(os.listdir(_THREADS)) if _THREADS.is_dir() else set()
