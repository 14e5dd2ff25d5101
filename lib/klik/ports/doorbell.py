"""Most hosts run no bridge, so its cables and its code take RAM only once something writes to its port."""

from micropython import const

from klik import console, modules
from klik.ticks import since

TYPE_CHECKING = False
if TYPE_CHECKING:
    from usb_cdc import Serial

    from klik.ports.panel import Panel

_CATCH_UP_MS = const(500)  # from the start of one import to the next, while the jacks are busy


class Doorbell:
    def __init__(self, panel: "Panel", serial: "Serial", cables: range) -> None:
        self._panel, self._serial, self._cables = panel, serial, cables
        self._imported_at = 0
        self._refused = False  # trying again would stall the jacks again
        self.chore = self._listen  # the bridge's takes its place

    def _listen(self, now: int) -> None:
        if self._refused or not self._serial.in_waiting:
            return
        panel = self._panel
        busy = any(port.inlet.heard or port.active for port in panel.listed)
        if busy and 0 <= since(now, self._imported_at) < _CATCH_UP_MS:
            return
        self._imported_at = now
        try:
            while modules.load_one(modules.FOR_BRIDGE):
                if busy:
                    return
            from klik.ports.bridge import Bridge

            bridge = Bridge(panel, self._serial, self._cables)
            panel.drivers.append(bridge)
            panel.tasks.append(bridge.run())
            panel.chores[panel.chores.index(self.chore)] = bridge.tend
            modules.unload("ports.doorbell")
            panel.on_bridge(False)  # which gives the new ports their plans
        except MemoryError:
            console.say_once("There is not enough memory for the bridge.")
            self._refused = True
