"""`klik dump` and `klik restore` against the firmware, in simulated time."""

from pathlib import Path

import pytest

from circuitklik.board import circuitpy
from circuitklik.settings import remote
from helpers.command_line import klik

DUMPS = Path(__file__).parents[2] / "recordings/dumps"
TOGGLE_ACKS, ACK = "F0 77 77 78 06 02 F7", "F0 77 77 78 06 03 00 F7"
SPLIT = '[jack1]\nto = ["jack2"]\nslot = 1\n[slot1]\npipes = ["NOTECHG up 12"]\n'
OWN_PIPE = (DUMPS.parents[2] / "pipes/notechg.py").read_text().replace("ID = 0x01", "ID = 0x40")


class SimLine:
    """Stands for the MIDI port. `meddle` sees each command first, and may give another, or none."""

    def __init__(self, sim):
        self.sim = sim
        self.meddle = lambda command: command
        self._replies = []

    def send(self, command):
        if command := self.meddle(command):
            self.sim.play("cable1", b"\xf0" + command + b"\xf7")

    def receive(self, seconds):
        self.sim.wait_until(self._collect, seconds * 1000)
        return self._replies.pop(0) if self._replies else None

    def reopen(self):
        pass

    def close(self):
        self.sim.settle()
        self.sim.out()

    def _collect(self):
        messages = self.sim.messages().get("cable1", [])
        self._replies += [bytes.fromhex(each)[1:-1] for each in messages if each.startswith("F0")]
        return self._replies


@pytest.fixture
def plug_in(make_sim, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(circuitpy, "_MOUNT_POINTS", [])

    def plug(**options):
        line = SimLine(make_sim(**options))
        monkeypatch.setattr(remote, "MidiLine", lambda *_: line)
        return line

    return plug


def restore(text, name="wanted.toml"):
    Path(name).write_text(text)
    return klik("restore", name)


def dumped():
    assert klik("dump", "dumped.syx").code == 0
    return Path("dumped.syx").read_bytes()


def has_acks(sim):
    return ACK in sim.send("cable1", "F0 77 77 78 05 10 00 00 00 F7")["cable1"]


@pytest.mark.parametrize("name", ["backup.syx", "backup.toml", "backup.txt"])
def test_a_backup_restores_onto_another_device_and_lasts(plug_in, name):
    plug_in(settings=SPLIT)
    assert klik("dump", name).code == 0
    sim = plug_in(settings='[slot1]\npipes = ["CHORD major"]\n[jack3]\nto = []').sim
    assert klik("restore", name) == (0, f"Restored {name}, and read it back.\n", "")
    sim.power_cycle()
    assert sim.send(jack1="90 3C 40", jack3="C0 01") == {"jack2": "90 48 40", "cable3": "C0 01"}


def test_the_originals_dump_restores_onto_slots_in_use(plug_in):
    plug_in(settings=SPLIT)
    assert "After a replug its MIDI port is named 'Hc1" in klik("restore", DUMPS / "varied-4.syx").out
    klik("convert", DUMPS / "varied-4.syx", "expected.syx")
    assert dumped() == Path("expected.syx").read_bytes()


@pytest.mark.parametrize("acks", [False, True])
def test_acks_are_left_as_found_and_stay_out_of_the_file(plug_in, acks):
    sim = plug_in().sim
    factory = dumped()
    if acks:
        sim.send("cable1", TOGGLE_ACKS)
    assert dumped() == factory
    assert restore(SPLIT).code == 0
    assert has_acks(sim) == acks


def test_the_bus_goes_on_and_off_with_a_restart(plug_in):
    sim = plug_in().sim
    factory = dumped()
    sim.send("cable1", TOGGLE_ACKS)
    assert restore('[bus]\nenabled = true\n[jack16]\nto = ["jack1"]').code == 0
    assert bytes.fromhex("78 0F 01 01 0F 01 00 F7") in dumped()
    assert has_acks(sim)
    assert restore("").code == 0
    assert dumped() == factory


def test_single_commands_leave_the_rest_alone(plug_in):
    sim = plug_in(settings=SPLIT).sim
    assert "the rest stays" in restore("F0 77 77 78 0F 01 01 00 01 03 F7", "route.syx").out
    assert sim.send("jack1", "90 3C 40") == {"jack4": "90 48 40"}


def test_ports_that_the_file_lacks_get_their_factory_routes(plug_in):
    sim = plug_in(settings='[jack5]\nin = "GP11"\nto = ["jack1"]').sim
    assert restore("").code == 0
    assert sim.send("jack5", "C0 01") == {"cable5": "C0 01"}


def test_a_file_without_usb_ids_leaves_a_pico_2_its_own(plug_in):
    plug_in(settings="[usb]\nvid = 0x2E8A\npid = 0x000B")
    before = dumped()
    assert "cannot carry usb.fold" in restore('[usb]\nfold = "first"').out
    assert dumped() == before


def test_a_pipe_that_only_the_device_has_goes_through_a_dump(plug_in):
    plug_in(settings=SPLIT.replace("NOTECHG", "MINE"), files={"pipes/mine.py": OWN_PIPE})
    dumped()
    assert "No pipe here has the ID 40" in klik("dump", "backup.toml").failure
    sim = plug_in(files={"pipes/mine.py": OWN_PIPE}).sim
    assert klik("restore", "dumped.syx").code == 0
    assert sim.send("jack1", "90 3C 40") == {"jack2": "90 48 40"}


def interrupt(_):
    raise KeyboardInterrupt


def once(line, start, change):
    def meddle(command):
        if not command.startswith(bytes.fromhex(f"77 77 78 {start}")):
            return command
        line.meddle = lambda command: command
        return change(command)

    line.meddle = meddle


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda command: command[:-1] + b"\x09", "refuses F0 77 77 78 11 00 02 01 00 01 F7 with code 01"),
        (lambda command: command[:-1] + b"\x02", "reads back other settings"),
        (lambda _: None, "does not answer"),
        (interrupt, "Interrupted"),
    ],
    ids=["refused", "garbled", "lost", "ctrl-c"],
)
def test_a_restore_that_fails_leaves_the_device_as_it_was(plug_in, change, cause):
    line = plug_in(settings='[slot1]\npipes = ["CHORD major"]')
    before = dumped()
    once(line, "11 00 02 01 00", change)
    failure = restore(SPLIT).failure
    assert cause in failure
    assert failure.endswith("The device is as it was.")
    assert dumped() == before
    assert not has_acks(line.sim)


@pytest.mark.parametrize(
    ("text", "name", "cause"),
    [
        ('[jack5]\nin = "GP11"\nto = ["jack1"]', "a.toml", "has no ports for jack5.to"),
        ("F0 77 77 78 11 01 00 02 40 00 00 00 00 F7", "a.syx", "refuses the pipe with ID 40 in slot2"),
        ("[jack1]\nslot = 9", "a.toml", "a.toml line 2"),
    ],
)
def test_a_file_that_does_not_fit_changes_nothing(plug_in, text, name, cause):
    plug_in(settings=SPLIT)
    before = dumped()
    assert cause in restore(text, name).failure
    assert dumped() == before


def test_a_device_that_is_unplugged_halfway(plug_in):
    line = plug_in()
    once(line, "0F 01", lambda _: line.sim.plug_usb(False))
    assert restore(SPLIT).failure.endswith("It may be partly restored: run this command again.")


def test_a_device_that_takes_no_commands(plug_in):
    plug_in(settings='[sysex]\ncommands = "none"')
    assert "does not answer" in klik("dump", "backup.syx").failure
    assert not Path("backup.syx").exists()


def test_a_device_set_to_the_v1_dialect(plug_in):
    sim = plug_in(settings='[sysex]\ndialect = "v1"').sim
    assert restore(SPLIT + "[thru2]\nenabled = true").code == 0
    assert sim.send("jack1", "90 3C 40") == {"jack2": "90 48 40"}


def test_the_original_firmware_can_be_dumped_but_not_restored(plug_in):
    recorded = (DUMPS / "varied-1.syx").read_bytes()
    line = plug_in()
    line.send = lambda command: line._replies.extend(
        [message[1:] for message in recorded.split(b"\xf7")[:-1]]
        if command[3] == 5
        else [bytes.fromhex("7E 7F 06 02 77 00 01 00 79 02 36 00 00")]
    )
    assert dumped() == recorded
    assert "runs USBMidiKliK" in restore(SPLIT).failure
