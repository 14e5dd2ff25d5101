"""Stands in for libusb under the real PyUSB, with a model of a MIDEX8 on the bus."""

import errno
import time
from collections import defaultdict
from types import SimpleNamespace

from usb.backend import IBackend
from usb.core import USBError, USBTimeoutError

from circuitklik.sim.hardware.usb_devices import StallError

_ENDPOINTS = [(0x02, 64), (0x82, 64), (0x04, 64), (0x06, 8), (0x86, 8)]


class _Descriptor(SimpleNamespace):
    def __getattr__(self, name):
        return 0


class Backend(IBackend):
    """A handle is the number of the plugging-in that it was opened under."""

    def __init__(self, midex=None):
        self.midex = None
        self.refusal = None
        self._plugged = 0
        self._configurations = defaultdict(int)
        if midex:
            self.plug(midex)

    def plug(self, midex):
        midex.clock = lambda: time.monotonic_ns() // 1000
        midex.on_restart = lambda: self.plug(midex)
        self._plugged += 1
        self.midex = midex

    def enumerate_devices(self):
        return [self._plugged] if self.midex else []

    def get_device_descriptor(self, dev):
        return _Descriptor(idVendor=self.midex.vendor, idProduct=self.midex.product, bNumConfigurations=1)

    def get_configuration_descriptor(self, dev, config):
        return _Descriptor(bNumInterfaces=1, bConfigurationValue=1)

    def get_interface_descriptor(self, dev, intf, alt, config):
        if alt:
            raise IndexError(alt)
        return _Descriptor(bNumEndpoints=len(_ENDPOINTS))

    def get_endpoint_descriptor(self, dev, ep, intf, alt, config):
        return _Descriptor(
            bEndpointAddress=_ENDPOINTS[ep][0], wMaxPacketSize=_ENDPOINTS[ep][1], bmAttributes=3
        )

    def open_device(self, dev):
        if self.refusal:
            raise self.refusal
        return dev

    def set_configuration(self, handle, value):
        self._configurations[handle] = value

    def get_configuration(self, handle):
        return self._configurations[handle]

    def close_device(self, handle):
        pass

    def claim_interface(self, handle, intf):
        self._reach(handle)

    def release_interface(self, handle, intf):
        self._reach(handle)

    def ctrl_transfer(self, handle, kind, request, value, index, data, timeout):
        try:
            self._reach(handle).control((kind, request), value, bytes(data))
        except StallError:
            raise USBError("Pipe error", errno=errno.EPIPE) from None
        return len(data)

    def intr_read(self, handle, ep, intf, buffer, timeout):
        if not (data := self._reach(handle).read(ep, len(buffer))):
            self._time_out(timeout)
        memoryview(buffer)[: len(data)] = data
        return len(data)

    def intr_write(self, handle, ep, intf, data, timeout):
        if not self._reach(handle).write(ep, bytes(data)):
            self._time_out(timeout)
        return len(data)

    def _reach(self, handle):
        if not self.midex or handle != self._plugged:
            raise USBError("No such device", errno=errno.ENODEV)
        return self.midex

    def _time_out(self, timeout):
        assert timeout > 0
        time.sleep(timeout / 1000)
        raise USBTimeoutError("Operation timed out", errno=errno.ETIMEDOUT)
