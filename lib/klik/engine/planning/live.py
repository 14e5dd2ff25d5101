"""Works out what scenes and controls listen to, and what a scene sends."""

from klik import console
from klik.engine.live.scenes import Scenes
from klik.engine.live.sources import Button, MessageSources, Switch
from klik.midi import NOTE_ON, SYSEX_START
from klik.midi.port_names import CABLE, JACK, VIRTUAL
from klik.settings.live import ANY_CHANNEL, messages_of, source_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from klik.engine.clocks.clocks import Clocks
    from klik.engine.live.scenes import Sent
    from klik.engine.live.sources import Hear
    from klik.engine.ports.output import Output
    from klik.engine.router import Plan, Router
    from klik.memory import Task
    from klik.settings.live import Source
    from klik.settings.model import Settings


class LivePlanner:
    """One is made for each change. Until `commit`, it leaves what is running untouched."""

    def __init__(self, router: "Router", settings: "Settings", clocks: "Clocks | None", new: "Plan") -> None:
        self._router, self._settings, self._clocks, self._new = router, settings, clocks, new
        self._sends: dict[int, list[Sent]] = {}
        self._inputs: dict[int, MessageSources] = {}
        self._pins: dict[str, list[Hear]] = {}

    def plan_sends(self, scene: int, outputs_of: "Callable[[int], tuple[Output, ...]]") -> None:
        sends = self._sends[scene] = []
        for text in self._settings.get("scene%d.send" % scene):
            port, messages = messages_of(text)
            for message in messages:
                is_sysex = message[0] == SYSEX_START
                packed = int.from_bytes((message[: 1 if is_sysex else 3] + b"\0\0")[:3], "big")
                sends.append((outputs_of(port), packed, message[1:-1] if is_sysex else b""))

    def plan_sources(self) -> "Task":
        settings = self._settings
        scenes = self._new.scene_changer = Scenes(self._router, self._clocks, self._sends)
        if text := settings.get("scenes.select"):
            self._listen_to_select(source_of(text), scenes)
        self._listen_for_presses(settings.get("scenes.next"), scenes.next)
        self._listen_for_presses(settings.get("scenes.previous"), scenes.previous)
        for scene in self._sends:
            self._listen_for_presses(settings.get("scene%d.from" % scene), scenes.chooser(scene))
            yield
        counting = {chain.key[0][0] for chain in self._new.chains if chain.counters}
        for port in counting if len(self._sends) > 1 else ():
            yield from self._follow_song(port, scenes)
        for table, control in self._new.controls.items():
            if settings.get(table + ".mode") == "scale":
                self._listen(source_of(settings.get(table + ".from")), control.scale)
            else:
                self._listen_for_presses(settings.get(table + ".from"), control.press)
            yield

    def open_switches(self, switch_on: "Callable[[str], Callable[[], bool]]") -> None:
        """A pin, once opened, stays so."""
        router = self._router
        for pin in self._pins:
            try:
                if pin not in router.switches:
                    router.switches[pin] = Switch(switch_on(pin))
                    router.jobs.timed.append(router.switches[pin])
            except (ValueError, RuntimeError) as error:
                console.say_once(
                    "The switch on %s is off: %s. Check its pin in settings.toml." % (pin, error)
                )

    def commit(self) -> None:
        for port in self._router.ports.all:
            if sources := self._inputs.get(port.number):
                port.input.offer(sources.take, sources.channel_of)
            else:
                port.input.offer(None)
        for pin, switch in self._router.switches.items():
            switch.listeners = self._pins.get(pin, [])
            switch.busy = pin in self._pins
        followers = [pipe for chain in self._new.chains for pipe in chain.controlled]
        for live in self._new.live_values.values():
            live.followers = [pipe for pipe in followers if pipe.live is live]
        for pipe in followers:
            pipe.start()

    def _follow_song(self, port: int, scenes: Scenes) -> "Task":
        """Count the clock that comes to an input, whatever the scene."""
        from klik.toolkit.clock_counter import ClockCounter

        settings, old = self._settings, self._router.plan.scene_changer
        song = scenes.songs[port] = (old and old.songs.get(port)) or ClockCounter()
        senders = {port}
        if port & 0xF0 == VIRTUAL:
            for scene in settings.scenes():
                in_scene = settings.in_scene(scene)
                senders.update(each for each in settings.ports(CABLE, JACK) if port in in_scene.targets(each))
                yield
        for sender in {CABLE if self._is_folded(each) else each for each in senders}:
            self._sources_of(sender).songs.append(song)

    def _sources_of(self, port: int) -> MessageSources:
        return self._inputs.setdefault(port, self._inputs.get(port) or MessageSources())

    def _is_folded(self, port: int) -> bool:
        return not self._router.bridged and self._router.ports.native_cables <= port < JACK

    def _listen_to_select(self, source: "Source", scenes: Scenes) -> None:
        """With notes, each scene has a key of its own, counted from the first."""
        if source.kind != NOTE_ON:
            self._listen(source, scenes.choose_from_zero)
            return
        first = source.number
        for scene in self._sends:
            source.number = first + scene - 1
            if source.number < 128:
                self._listen(source, Button(scenes.chooser(scene), NOTE_ON).hear)

    def _listen_for_presses(self, text: str, press: "Callable[[], None]") -> None:
        if text:
            source = source_of(text)
            self._listen(source, Button(press, source.kind).hear)

    def _listen(self, source: "Source", hear: "Hear") -> None:
        if source.pin:
            self._pins.setdefault(source.pin, []).append(hear)
        for channel in range(0 if source.pin else 16):
            if (
                source.channel in (channel, ANY_CHANNEL)
                and (port := self._input_of(source.port, channel)) >= 0
            ):
                self._sources_of(port).add(source.kind | channel, source.number, hear)

    def _input_of(self, port: int, channel: int) -> int:
        """A folded cable's messages come in on cable1, if they come at all."""
        if not self._is_folded(port):
            return port
        fold = self._settings.get("usb.fold")
        comes = fold == "all" or (fold != "first" and port < len(fold) and fold[port] >> channel & 1)
        return CABLE if comes else -1
