"""Changes scene. Every scene is worked out beforehand, so a change loads and allocates nothing."""

from klik.engine.ports.sender import Sender
from klik.midi import SYSEX_START

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.engine.clocks.clocks import Clocks
    from klik.engine.ports.output import Output
    from klik.engine.router import Router, Routing
    from klik.toolkit.clock_counter import ClockCounter

    # Where to, a message as status << 16 | first << 8 | second, and the body if it is a sysex.
    Sent = tuple[tuple[Output, ...], int, bytes]


class Scenes:
    def __init__(self, router: "Router", clocks: "Clocks | None", sends: "dict[int, list[Sent]]") -> None:
        """`sends` has, for each scene that there is, what it sends when it is entered."""
        self._router, self._clocks, self._sends = router, clocks, sends
        self.songs: dict[int, ClockCounter] = {}  # by input, if a pipe counts its clock in some scene
        self._sender = Sender(router.ports.traffic, can_wait=True)
        numbers = sorted(sends)
        self._next = dict(zip(numbers, numbers[1:] + numbers[:1]))
        self._previous = dict(zip(numbers[1:] + numbers[:1], numbers))

    def choose(self, scene: int) -> None:
        router = self._router
        if scene != router.scene and scene in self._sends:
            before = router.routing
            router.choose(scene, router.thru)
            if self.songs:
                self._join_songs(before)
            if self._clocks is not None:
                self._clocks.follow_scene()
            self.send()

    def choose_from_zero(self, value: int) -> None:
        self.choose(value + 1)

    def chooser(self, scene: int) -> "Callable[[], None]":
        return lambda: self.choose(scene)

    def next(self) -> None:
        self.choose(self._next[self._router.scene])

    def previous(self) -> None:
        self.choose(self._previous[self._router.scene])

    def send(self) -> None:
        """Send the messages of the scene in force."""
        sender = self._sender
        traffic = sender.traffic
        before, traffic.sender = traffic.sender, sender
        for outputs, message, body in self._sends[self._router.scene]:
            for output in outputs:
                output.put(message >> 16, message >> 8 & 0x7F, message & 0x7F)
            if message >> 16 == SYSEX_START:
                sender.extend_sysex(body)
                sender.close_sysex()
        traffic.sender = before

    def _join_songs(self, before: "Routing") -> None:
        """Pipes that were out of use have missed clocks."""
        for chain in self._router.routing.chains:
            if chain.counters and chain not in before.chains:
                for counter in chain.counters:
                    counter.join(self.songs[chain.key[0][0]])
