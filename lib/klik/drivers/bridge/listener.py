"""Most computers run no bridge, so its code is loaded only once something writes to its serial port."""

from klik import console, memory

TYPE_CHECKING = False
if TYPE_CHECKING:
    from usb_cdc import Serial

    from klik.device.device import Device
    from klik.drivers.driver import Drivers
    from klik.memory import Task


class BridgeListener:
    def __init__(self, device: "Device", drivers: "Drivers", serial: "Serial", cables: range) -> None:
        self._device, self._drivers, self._serial, self._cables = device, drivers, serial, cables
        self._has_heard = False

    def poll(self, now: int) -> None:
        if not self._has_heard and self._serial.in_waiting:
            self._has_heard = True
            self._device.jobs.tasks.add(self._open())

    def _open(self) -> "Task":
        device = self._device
        try:
            memory.make_room()
            yield
            from klik.drivers.bridge.cables import BridgeCables

            yield
            cables = self._cables[: memory.bridge_cables_that_fit(device.settings.jacks)]
            if len(cables) < len(self._cables):
                console.say("There is memory for only %d cables." % (cables.start + len(cables)))
            ports = []
            for number in cables:
                yield
                ports.append(device.ports.add(number, can_wait=True))
            self._drivers.add(BridgeCables(device, ports, self._serial, cables))
        except MemoryError:
            console.say("There is not enough memory for the bridge.")
