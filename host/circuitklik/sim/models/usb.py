"""`usb_midi`, `usb_cdc`, `usb_hid` and `storage`."""

import errno
from collections.abc import Sequence
from functools import partial
from types import SimpleNamespace
from typing import Any

from circuitklik.sim.hardware.chip import Chip
from circuitklik.sim.hardware.usb import HID_DEVICES, SERIAL_BUFFER, SerialPort
from circuitklik.sim.models.stream import Stream
from circuitklik.sim.runtime.timeline import MS, SECOND

_LONGEST_NAME = 126


class _MidiPort(Stream):
    def __init__(self, chip: Chip) -> None:
        self._poll = chip.poll
        self._port = chip.board.usb.midi


class PortIn(_MidiPort):
    """A read that meets padding reports nothing, whatever it has already stored in the buffer."""

    _met_padding = False

    def read(self, size: int = 256, /) -> bytes | None:
        data = super().read(size)
        return b"" if self._met_padding else data

    def readinto(self, buffer: Any, /, *span: int) -> int | None:
        count = super().readinto(buffer, *span)
        return 0 if self._met_padding else count

    def _read(self, size: int) -> bytes:
        self._poll()
        data, self._met_padding = self._port.take(size)
        return data


class PortOut(_MidiPort):
    def _write(self, data: bytes) -> int:
        self._poll()
        return self._port.put(data)


class Serial(Stream):
    """Reads and writes block for ever until their timeouts are set."""

    def __init__(self, chip: Chip, port: SerialPort) -> None:
        self.timeout: float | None = None
        self.write_timeout: float | None = None
        self._chip = chip
        self._port = port

    @property
    def connected(self) -> bool:
        self._chip.poll()
        return self._port.connected

    @property
    def in_waiting(self) -> int:
        self._chip.poll()
        return min(len(self._port.to_board), SERIAL_BUFFER)

    @property
    def out_waiting(self) -> int:
        self._chip.poll()
        return len(self._port.to_host)

    def flush(self) -> None:
        self._chip.poll()

    def reset_input_buffer(self) -> None:
        self._chip.poll()
        self._port.take(SERIAL_BUFFER)

    def reset_output_buffer(self) -> None:
        self._chip.poll()
        self._port.to_host.clear()

    def _read(self, size: int) -> bytes:
        self._chip.poll()
        began, data = self._chip.timeline.now, self._port.take(size)
        while len(data) < size and self._wait(began, self.timeout):
            data += self._port.take(size - len(data))
        return data

    def _write(self, data: bytes) -> int:
        self._chip.poll()
        began, done = self._chip.timeline.now, self._port.put(data)
        while done < len(data) and self._wait(began, self.write_timeout):
            done += self._port.put(data[done:])
        return done

    def _wait(self, began: int, timeout: float | None) -> bool:
        if timeout is not None and self._chip.timeline.now - began >= timeout * SECOND:
            return False
        self._chip.processor.stall(MS)
        return True


def set_names(chip: Chip, shortest: int, **names: str | None) -> None:
    """Names given once USB has started are accepted, and never reach the host."""
    given = {key: name for key, name in names.items() if name is not None}
    for key, name in given.items():
        if not shortest <= len(name.encode()) <= _LONGEST_NAME:
            raise ValueError(f"{key} length must be {shortest}-{_LONGEST_NAME}")
    if not chip.board.usb.started:
        chip.board.usb.identity.update(given)


def _refuse_once_started(chip: Chip) -> None:
    if chip.board.usb.started:
        raise RuntimeError("Cannot change USB devices now")


def usb_midi(chip: Chip) -> dict[str, object]:
    def set_port_names(
        *,
        streaming_interface_name: str | None = None,
        audio_control_interface_name: str | None = None,
        in_jack_name: str | None = None,
        out_jack_name: str | None = None,
    ) -> None:
        set_names(
            chip,
            1,
            streaming_interface_name=streaming_interface_name,
            audio_control_interface_name=audio_control_interface_name,
            in_jack_name=in_jack_name,
            out_jack_name=out_jack_name,
        )

    return {
        "PortIn": PortIn,
        "PortOut": PortOut,
        "enable": partial(_refuse_once_started, chip),
        "ports": (PortIn(chip), PortOut(chip)) if chip.board.usb.started else (),
        "set_names": set_port_names,
    }


def usb_cdc(chip: Chip) -> dict[str, object]:
    usb = chip.board.usb

    def enable(*, console: bool = True, data: bool = False) -> None:
        _refuse_once_started(chip)
        usb.console.enabled, usb.data.enabled = bool(console), bool(data)

    return {
        "Serial": Serial,
        "console": Serial(chip, usb.console) if usb.console.enabled else None,
        "data": Serial(chip, usb.data) if usb.data.enabled else None,
        "disable": partial(enable, console=False),
        "enable": enable,
    }


def usb_hid(chip: Chip) -> dict[str, object]:
    """It decides what the host is offered. No report can be sent."""
    usb = chip.board.usb

    def enable(devices: Sequence[str], boot_device: int = 0) -> None:
        _refuse_once_started(chip)
        usb.hid_devices = tuple(devices)

    return {
        "Device": SimpleNamespace(**{name: name for name in HID_DEVICES}),
        "devices": usb.hid_devices,
        "disable": partial(enable, ()),
        "enable": enable,
    }


def storage(chip: Chip) -> dict[str, object]:
    """Either the host or the board can write to the drive."""
    usb = chip.board.usb

    def show_drive(visible: bool) -> None:
        _refuse_once_started(chip)
        usb.drive_visible = usb.drive_writable = visible

    def check(path: str) -> None:
        if path != "/":
            raise OSError(errno.EINVAL, "Invalid argument")

    def remount(mount_path: str, readonly: bool = False) -> None:
        check(mount_path)
        if usb.connected and usb.drive_visible and usb.drive_writable:
            raise RuntimeError("Cannot remount path when visible via USB.")
        usb.drive_writable = bool(readonly)

    def getmount(mount_path: str) -> SimpleNamespace:
        check(mount_path)
        return SimpleNamespace(label="CIRCUITPY", readonly=usb.drive_writable)

    return {
        "disable_usb_drive": partial(show_drive, False),
        "enable_usb_drive": partial(show_drive, True),
        "getmount": getmount,
        "remount": remount,
    }
