"""`usb_host` and `usb.core` as CircuitPython 10.2 has them on a Pico, and the socket behind them."""

from array import array
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from circuitklik.board.pins import Pin
from circuitklik.sim.hardware.chip import Chip
from circuitklik.sim.hardware.usb_devices import StallError, UsbDevice
from circuitklik.sim.runtime.timeline import MS, SECOND, Timeline

_FRAME_US = MS
_TICK_RATE = 1024
_TOO_LATE_US = 60  # a transaction this near the timeout takes place, yet is reported as timed out
_ENUMERATION_US = 212 * MS
_RESTART_US = 300 * MS
_LONGEST_CONFIGURATION = 288
_ADDRESSES = range(1, 5)
_STATE_MACHINES = 4


class USBError(OSError):
    pass


class USBTimeoutError(USBError):
    pass


class Socket:
    """What is plugged into a board's host port. A place is a hub's port, or 0 for the socket itself."""

    def __init__(self, timeline: Timeline) -> None:
        self.blocked_us = self.longest_block_us = 0  # for which reads and writes held the firmware up
        self.too_late = 0  # transactions that took place although their call timed out
        self._timeline = timeline
        self._plugged: dict[UsbDevice, int] = {}
        self._mounted: dict[int, UsbDevice] = {}
        self._toggles: dict[tuple[int, int], bool] = {}  # of the open endpoints, by address and endpoint
        self._chip: Chip | None = None
        self._pins: tuple[Pin, Pin] | None = None

    def plug(self, device: UsbDevice, place: int = 0) -> None:
        def restart() -> None:
            self.unplug(device)
            self._timeline.after(_RESTART_US, lambda: self.plug(device, place))

        device.clock, device.on_restart = lambda: self._timeline.now, restart
        self._plugged[device] = place

    def unplug(self, device: UsbDevice) -> None:
        del self._plugged[device]
        self._mounted = {address: other for address, other in self._mounted.items() if other is not device}
        self._toggles = {key: toggle for key, toggle in self._toggles.items() if key[0] in self._mounted}

    def _open(self, chip: Chip, dp: Pin, dm: Pin) -> None:
        """The port outlasts a reload, with its pins, its PIO block and its open endpoints."""
        if abs(dp.number - dm.number) != 1:
            raise ValueError("Invalid pins")
        if self._chip is chip:
            if self._pins != (dp, dm):
                raise RuntimeError("usb_host in use")
            return
        for pin in (dp, dm):
            if pin in chip.pins_in_use:
                raise ValueError(f"GP{pin.number} in use")
        if chip.units_in_use["state machine"] + _STATE_MACHINES > chip.units["state machine"]:
            raise RuntimeError("All state machines in use")
        chip.units_in_use.update({"state machine": _STATE_MACHINES, "DMA channel": 1})
        chip.pins_in_use.update((dp, dm))
        self._chip, self._pins, self._mounted, self._toggles = chip, (dp, dm), {}, {}

    def _find(self, chip: Chip) -> list["Device"]:
        if self._chip is not chip:
            raise RuntimeError("No usb host port initialized")
        chip.poll()
        for device in list(self._plugged):
            free = [address for address in _ADDRESSES if address not in self._mounted]
            fits = free and len(device.descriptors) <= _LONGEST_CONFIGURATION
            if fits and device not in self._mounted.values():
                chip.processor.stall(_ENUMERATION_US)  # on a board, wherever the script happens to be
                if device in self._plugged:
                    self._mounted[free[0]] = device
        return [Device(self, chip, address) for address in sorted(self._mounted)]


class Device:
    """It stands for an address, not for a device: after a replug that may be another's."""

    def __init__(self, socket: Socket, chip: Chip, address: int) -> None:
        self._socket, self._chip, self._address = socket, chip, address
        self._sizes: dict[int, int] | None = None
        self._opened: set[int] = set()

    @property
    def idVendor(self) -> int:  # noqa: N802
        return self._target().vendor

    @property
    def idProduct(self) -> int:  # noqa: N802
        return self._target().product

    @property
    def port_numbers(self) -> tuple[int] | None:
        place = self._socket._plugged[self._target()]
        return (place,) if place else None

    def deinit(self) -> None:
        for endpoint in self._opened:
            self._socket._toggles.pop((self._address, endpoint), None)
        self._address = 0

    def set_configuration(self, configuration: int = 1) -> None:
        descriptors = self._control((0x80, 6), 0x200 + configuration - 1, b"", 10)
        self._target().toggles.clear()
        self._sizes, at = {}, 0
        while at + 5 < len(descriptors) and descriptors[at]:
            if descriptors[at + 1] == 5:
                size = int.from_bytes(descriptors[at + 4 : at + 6], "little")
                self._sizes.setdefault(descriptors[at + 2], min(size, 64))
            at += descriptors[at]

    def ctrl_transfer(self, kind: int, request: int, value: int, index: int, data: Any, timeout: int) -> int:
        buffer = memoryview(data)
        if not kind & 0x80:
            self._control((kind, request), value, bytes(buffer), 3)
            return len(buffer)
        answer = self._control((kind, request), value, b"", 3)[: len(buffer)]
        buffer[: len(answer)] = answer
        return len(answer)

    def read(self, endpoint: int, size_or_buffer: "array[int]", timeout: int = 0) -> int:
        buffer, size, count = memoryview(size_or_buffer), self._size_of(endpoint), 0

        def transact(device: UsbDevice) -> bool:
            nonlocal count
            packet = device.read(endpoint, size)
            if packet is None or not self._toggle(device, endpoint):
                return False
            buffer[count : count + len(packet)] = packet
            count += len(packet)
            return len(packet) < size or count >= len(buffer)

        self._transfer(endpoint, transact, timeout)
        return count

    def write(self, endpoint: int, data: Any, timeout: int = 0) -> int:
        whole, size, count = bytes(memoryview(data)), self._size_of(endpoint), 0

        def transact(device: UsbDevice) -> bool:
            nonlocal count
            in_step = self._socket._toggles[self._address, endpoint] == device.toggles[endpoint]
            if in_step and not device.write(endpoint, whole[count : count + size]):
                return False
            self._toggle(device, endpoint)
            count += size
            return count >= len(whole)

        self._transfer(endpoint, transact, timeout)
        return len(whole)

    def _target(self) -> UsbDevice:
        self._chip.poll()
        if not self._address:
            raise ValueError("Object has been deinitialized and can no longer be used. Create a new object.")
        if self._address not in self._socket._mounted:
            raise USBError
        return self._socket._mounted[self._address]

    def _control(self, request: tuple[int, int], value: int, data: bytes, frames: int) -> bytes:
        self._target()
        self._chip.processor.spend(frames * _FRAME_US)
        try:
            return self._target().control(request, value, data)
        except StallError:
            raise USBError("Pipe error") from None

    def _size_of(self, endpoint: int) -> int:
        self._target()
        if self._sizes is None:
            raise USBError("No configuration set")
        if endpoint not in self._sizes:
            raise USBError
        if endpoint not in self._opened:
            self._opened.add(endpoint)
            self._socket._toggles.setdefault((self._address, endpoint), False)
        return self._sizes[endpoint]

    def _toggle(self, device: UsbDevice, endpoint: int) -> bool:
        """A packet whose data toggle is out of step is acknowledged and thrown away."""
        key, toggles = (self._address, endpoint), self._socket._toggles
        in_step = toggles[key] == device.toggles[endpoint]
        if in_step or endpoint & 0x80:
            device.toggles[endpoint] ^= True
        toggles[key] = device.toggles[endpoint]
        return in_step

    def _transfer(self, endpoint: int, transact: Callable[[UsbDevice], bool], timeout: int) -> None:
        """One transaction in each frame, until `ticks_ms` has moved on by `timeout`; with 0, for ever."""
        chip, timeline = self._chip, self._chip.timeline
        began = timeline.now
        last_tick = -(-(chip.milliseconds + timeout) * _TICK_RATE // 1000)
        deadline = began - chip.uptime + -(-last_tick * SECOND // _TICK_RATE)
        try:
            while True:
                if (self._address, endpoint) not in self._socket._toggles:
                    raise USBError
                frame = (timeline.now // _FRAME_US + 1) * _FRAME_US
                if timeout and frame >= deadline:
                    break
                chip.processor.spend(frame - timeline.now)
                if self._target().broken:
                    raise StallError
                if (self._address, endpoint) in self._socket._toggles and transact(self._target()):
                    if not timeout or deadline - frame > _TOO_LATE_US:
                        return
                    self._socket.too_late += 1
                    break
            chip.processor.spend(deadline - timeline.now)
            raise USBTimeoutError
        except StallError:
            raise USBError("Pipe error") from None
        finally:
            self._socket.blocked_us += timeline.now - began
            self._socket.longest_block_us = max(self._socket.longest_block_us, timeline.now - began)
            chip.wake()


def usb_host(socket: Socket, chip: Chip) -> dict[str, object]:
    return {"Port": partial(socket._open, chip)}


def usb_core(socket: Socket, chip: Chip) -> dict[str, object]:
    def find(find_all: bool = False) -> Iterator[Device] | Device | None:
        devices = iter(socket._find(chip))
        return devices if find_all else next(devices, None)

    return {"Device": Device, "USBError": USBError, "USBTimeoutError": USBTimeoutError, "find": find}
