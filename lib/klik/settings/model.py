"""The settings in force: factory values, under the file's, under changes by sysex or menu."""

from micropython import const

from klik import memory
from klik.midi.port_names import CABLE, JACK, THRU, VIRTUAL, port_name, split_number

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from klik.plugins.catalog import Catalog

MOST_PIPES = const(8)  # in a slot
LONGEST_NAME = const(16)  # of a pipe

# In place of the checksum by which an edit of a key in the file is noticed.
ABSENT = const(0)
UNREADABLE = const(0xFFFF)
AS_IT_APPLIES = const(-1)  # that of the file's value in force, which is worked out only for the flash


class Settings:
    def __init__(self, board_id: str = "raspberry_pi_pico", catalog: "Catalog | None" = None) -> None:
        self.board_id = board_id
        self.catalog = catalog  # without one, pipes are kept as they were written
        self.file: dict[str, Any] = {}  # where it differs from the factory
        self.changes: dict[str, Any] = {}  # where they differ from the file
        self.overlays: dict[int, dict[str, Any]] = {}  # what each scene of the file lays over all that
        self.marks: dict[int, int] = {}  # for each key in the file, by address: see `packing.mark_in_file`
        self.file_is_sound = False  # so a key that was not found is truly not there
        self.mistakes: list[str] = []
        self.has_room = True  # else slots, scenes and controls are left out
        self.count_ports()

    def copy(self) -> "Settings":
        """The settings as they are now, whatever changes later."""
        copy = Settings(self.board_id, self.catalog)
        copy.file, copy.changes, copy.overlays = self.file, dict(self.changes), self.overlays
        copy.count_ports()
        return copy

    def get(self, key: str) -> "Any":
        if key in self.changes:
            return self.changes[key]
        return self.file[key] if key in self.file else self.factory(key)

    def given_keys(self) -> list[str]:
        """Those that may not have their factory value."""
        return list(self.file) + list(self.changes)

    def scenes(self) -> list[int]:
        return sorted(set(self.overlays) | {1}) if self.has_room else [1]

    def in_scene(self, scene: int) -> "Settings":
        if not self.overlays.get(scene):
            return self
        copy = self.copy()
        copy.changes.update(self.overlays[scene])
        return copy

    def plays_live(self) -> bool:
        """Whether there are scenes or controls."""
        has_keys = any(key.startswith(("scene", "control")) for key in self.given_keys())
        return self.has_room and (has_keys or bool(self.overlays))

    def in_file(self, key: str) -> "Any":
        return self.file[key] if key in self.file else self.factory(key)

    def factory(self, key: str) -> "Any":
        return memory.load("klik.settings.factory").value_of(key, self.board_id, _schema)

    def factory_values(self, *patterns: str) -> "dict[str, Any]":
        """For each of these settings that may not have it; `#` stands for any number."""
        pattern_of = memory.load("klik.settings.factory").pattern_of
        return {key: self.factory(key) for key in self.given_keys() if pattern_of(key)[0] in patterns}

    def count_ports(self) -> None:
        """Jacks are numbered on from the board's own, through the bus, to the USB host port."""
        local = 4
        for key in self.file:
            if key.startswith("jack") and key.endswith((".in", ".out")):
                local = max(local, split_number(key.partition(".")[0])[1])
        while local and not (self.get("jack%d.in" % local) or self.get("jack%d.out" % local)):
            local -= 1
        bus = self.get("bus.enabled")
        self.is_follower: bool = bus and self.get("bus.id") != 4
        self.local_jacks = local
        followers = len(self.get("bus.in")) if bus and not self.is_follower else 0
        self.bus_jacks = min(16, local + followers * local)
        self.jacks: int = min(16, self.bus_jacks + self.get("host.jacks") * self.get("host.enabled"))
        self.host_jacks = range(self.bus_jacks, self.jacks)
        self.cables: int = self.get("usb.cables") or max(4, self.jacks)

    def bus_id(self) -> int:
        """0 with the bus off."""
        return self.get("bus.id") if self.get("bus.enabled") else 0

    def count(self, kind: int) -> int:
        """How many ports of a kind there are."""
        return self.cables if kind == CABLE else 8 if kind == VIRTUAL else self.jacks

    def exists(self, port: int) -> bool:
        return port & 15 < self.count(port & 0xF0)

    def ports(self, *kinds: int) -> list[int]:
        return [kind + index for kind in kinds for index in range(self.count(kind))]

    def targets(self, port: int) -> list[int]:
        """Where an input goes. A target that is gone, as with the bus off, stays set but is left out."""
        return [target for target in self.get(port_name(port) + ".to") if self.exists(target)]

    def thru_jacks(self) -> list[int]:
        enabled = [port for port in self.ports(THRU) if self.get(port_name(port) + ".enabled")]
        return [port - THRU + JACK for port in enabled if self.targets(port)]

    def uses_slots(self) -> bool:
        """Whether an input may pass pipes or the channel map."""
        keys = self.given_keys() + [key for overlay in self.overlays.values() for key in overlay]
        has_pipes = any(key.endswith(".pipes") for key in keys) and any(key.endswith(".slot") for key in keys)
        return self.has_room and (has_pipes or any(key.startswith("channel") for key in keys))

    def attached_slots(self) -> list[int]:
        """Those that an input has."""
        return sorted({self.get(key) for key in self.given_keys() if key.endswith(".slot")} - {0})

    def pipe_names(self) -> set[str]:
        return {entry[0] for slot in range(1, 9) for entry in self.get("slot%d.pipes" % slot)}

    def clock_runs(self, number: int) -> bool:
        return bool(self.get("clock%d.run" % number) or self.get("clock%d.mtc" % number))


def field_of(key: str) -> "Any":
    """What reads and writes a setting's values. Ask each time: its code may be unloaded in between."""
    return memory.load("klik.settings.fields").field_of(key)


def _schema() -> "Any":
    return memory.load_once("klik.settings.schema").SETTINGS
