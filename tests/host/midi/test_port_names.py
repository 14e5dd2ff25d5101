import pytest

from circuitklik.errors import KlikError
from circuitklik.midi.backend import BackendName
from circuitklik.midi.port_names import command_port, identify, partner
from circuitklik.midi.system_ports import SystemPorts
from helpers.midi_systems import ALSA, COREMIDI, JACK, WINMM

NAMES = {
    "one": ["In"],
    "after jacks": [f"Jack {number}" for number in range(1, 5)] + [None] * 12,
    "as in the settings": ["jack2", "jack1", "jack1"],
    "the user's": ["Keys", "Drums in", "Keys", "Synth 2", None],
}
every_system = pytest.mark.parametrize("api", [ALSA, JACK, COREMIDI, WINMM])


@every_system
@pytest.mark.parametrize("names", NAMES)
def test_a_boards_ports_are_its_cables_in_order(midi_system, api, names):
    system = midi_system(api)
    system.add(None, "Synth")  # so that the two directions are numbered differently
    wires = system.plug_in(NAMES[names])
    with SystemPorts() as ports:
        assert [port.label for port in ports.ports()] == [f"cable{at + 1}" for at in range(len(wires))]
        ports.open_device(None, print).send(b"\xfa")
    assert [wire.taken for wire in wires] == [[b"\xfa"]] + [[]] * (len(wires) - 1)


@every_system
def test_a_long_product_name_finds_all_its_cables(midi_system, api):
    product = "The rack in the second studio"
    wires = midi_system(api).plug_in([None] * 3, product)
    with SystemPorts() as ports:
        assert [port.label for port in ports.ports(product)] == ["cable1", "cable2", "cable3"]
        ports.open_device(product, print).send(b"\xfa")
    assert wires[0].taken == [b"\xfa"]


@every_system
@pytest.mark.parametrize(
    ("product", "names"),
    [("CircuitKlik", ["Keys", "Bass"]), ("CircuitKlik", ["Pads"]), ("CircuitKlik B", ["Keys", "Bass"])],
)
def test_of_two_boards_none_is_guessed_and_the_second_can_be_chosen(midi_system, api, product, names):
    system = midi_system(api)
    wires = system.plug_in(["Keys", "Bass"]) + system.plug_in(names, product)
    with SystemPorts() as ports:
        second = ports.names()[2]
        with pytest.raises(KlikError, match="Several MIDI ports fit") as refusal:
            ports.open_device(None, print)
        assert repr(second) in str(refusal.value)
        ports.open_device(second, print).send(b"\xfa")
    assert [bool(wire.taken) for wire in wires[:3]] == [False, False, True]


@pytest.mark.parametrize(
    ("backend", "sources", "destinations"),
    [
        (COREMIDI, ["CircuitKlik Out", "CircuitKlik cable2"], ["CircuitKlik In", "CircuitKlik cable2"]),
        (COREMIDI, ["CircuitKlik Keys", "CircuitKlik Jack 2"], ["CircuitKlik Keys", "CircuitKlik Jack 2"]),
        (WINMM, ["CircuitKlik Jack 1 0", "CircuitKlik Jack 2 1"], ["CircuitKlik Jack 1 1", "Synth 2"]),
        (
            JACK,
            [f"Midi-Bridge:CircuitKlik 2:(capture_{at}) CircuitKlik {name}" for at, name in enumerate("AB")],
            [f"Midi-Bridge:CircuitKlik 2:(playback_{at}) CircuitKlik {name}" for at, name in enumerate("AB")],
        ),
        (
            JACK,
            [f"Midi-Bridge:CircuitKlik: {name} (capture)" for name in "AB"],
            [f"Midi-Bridge:CircuitKlik: {name} (playback)" for name in "AB"],
        ),
    ],
)
def test_the_first_cable_is_found_by_names_alone(backend, sources, destinations):
    read, written = (
        identify(names, BackendName(backend), "CircuitKlik", []) for names in (sources, destinations)
    )
    source = command_port(read, None)
    assert (source.name, partner(source, written, "CircuitKlik").name) == (sources[0], destinations[0])
