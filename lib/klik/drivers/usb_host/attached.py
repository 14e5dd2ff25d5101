"""A device on the host port, from being found until it is unplugged."""

from klik import console
from klik.drivers.usb_host import descriptors
from klik.drivers.usb_host.cables import DeviceCables
from klik.drivers.usb_host.endpoints import Endpoints
from klik.midi.port_names import port_name

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator

    from usb.core import Device

    from klik.drivers.usb_host.jack import Jack

    Identity = tuple[int, int, tuple[int, ...]]  # vendor, product, and its place on the hubs


class AttachedDevice:
    def __init__(self, identity: "Identity") -> None:
        self.identity = identity
        self.name = "Device %04X:%04X" % identity[:2]
        self.state = "is starting"
        self.cable_sets: list[DeviceCables] = []
        self.device: Device | None = None  # None until it is started, and after it is closed
        self.lacks_jacks = False
        self.failed_at: int | None = None

    def describe(self) -> str:
        return "USB host: %s %s." % (self.name, self.state)

    def tell(self, state: str) -> None:
        if state != self.state:
            self.state = state
            console.say(self.describe())

    def start_up(self, device: "Device", jacks: "list[Jack]", firmware: str) -> "Iterator[None]":
        """Find out what it is and give it jacks, yielding between transfers."""
        self.device = device
        pairs: list[Endpoints] = []
        if self.identity[:2] == descriptors.MIDEX8:
            from klik.drivers.usb_host.midex8 import Midex8

            self.name = "MIDEX8"
            pairs.append(Midex8(device))
        elif self.identity[:2] in descriptors.MIDEX8_LOADERS:
            self.name = "MIDEX8"
            yield from self._load(device, firmware)
            return
        else:
            about = descriptors.fetch(device, descriptors.DEVICE, 18)
            yield
            self.name = descriptors.product_name(device, about[15] if len(about) > 15 else 0) or self.name
        yield
        head = descriptors.fetch(device, descriptors.CONFIGURATION, 9)
        if len(head) == 9 and not pairs:
            yield
            whole = descriptors.fetch(device, descriptors.CONFIGURATION, head[2] | head[3] << 8)
            pairs = [Endpoints(device, source, sink) for source, sink in descriptors.midi_endpoints(whole)]
        if not pairs:
            self.tell("is not a class-compliant MIDI device")
            return
        # Straight after a transfer: this call would take the late result of a timed-out read for its own.
        device.set_configuration(head[5])
        self._take_jacks(pairs, jacks)

    def close(self) -> None:
        for cables in self.cable_sets:
            cables.part()
        self.cable_sets = []
        self.lacks_jacks = False
        if self.device:
            self.device.deinit()  # type: ignore[attr-defined]
            self.device = None

    def _load(self, device: "Device", firmware: str) -> "Iterator[None]":
        if not firmware:
            self.tell("needs firmware: copy its Intel HEX file to the drive and name it in [host] firmware")
            return
        from klik.drivers.usb_host.loader import load

        try:
            yield from load(device, firmware)
        except ValueError as error:
            self.tell("needs firmware, but %s" % error)
        else:
            self.tell("has been given %s and should now restart" % firmware)

    def _take_jacks(self, pairs: list[Endpoints], jacks: "list[Jack]") -> None:
        """It gets back the jacks that it had if they are free, and else the lowest."""
        counts = [max(endpoints.inputs, endpoints.outputs) for endpoints in pairs]
        free = [jack for jack in jacks if not jack.taken]
        free.sort(key=lambda jack: (jack.owner != self.identity, jack.number))
        mine = sorted(free[: sum(counts)], key=lambda jack: jack.number)
        for jack in mine:
            jack.taken = True
            jack.owner = self.identity
        start = 0
        for endpoints, count in zip(pairs, counts):
            if start < len(mine):
                self.cable_sets.append(DeviceCables(endpoints, mine[start : start + count]))
            start += count
        names = ", ".join(port_name(jack.number) for jack in mine)
        self.lacks_jacks = not mine
        if not mine:
            self.tell("finds no free jack: raise [host] jacks, or unplug another device")
        elif len(mine) < start:
            self.tell("is %s; no jack is free for %d more of its cables" % (names, start - len(mine)))
        else:
            self.tell("is " + names)
