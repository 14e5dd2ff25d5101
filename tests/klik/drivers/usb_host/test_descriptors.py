import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from circuitklik.sim.hardware.usb_devices import MidiDevice, configuration, endpoint, interface, midi_endpoint
from klik.drivers.usb_host.descriptors import midi_endpoints

MIDI, AUDIO, HID = (1, 3), (1, 2), (3, 0)
NONE = (0, 0, 0)

# The adapter in appendix B of the USB MIDI 1.0 class definition.
ADAPTER = bytes.fromhex(
    """09 02 65 00 02 01 00 80 32  09 04 00 00 00 01 01 00 00  09 24 01 00 01 09 00 01 01
    09 04 01 00 02 01 03 00 00  07 24 01 00 01 41 00  06 24 02 01 01 00  06 24 02 02 02 00
    09 24 03 01 03 01 02 01 00  09 24 03 02 04 01 01 01 00
    09 05 01 02 40 00 00 00 00  05 25 01 01 01  09 05 81 02 40 00 00 00 00  05 25 01 01 03"""
)


def found(descriptors):
    return [[(end.address, end.size, end.cables) for end in pair] for pair in midi_endpoints(descriptors)]


def test_the_usual_adapter():
    assert found(ADAPTER) == [[(0x81, 64, 1), (0x01, 64, 1)]]


@pytest.mark.parametrize(
    ("body", "pairs"),
    [
        pytest.param(
            interface(0, MIDI, 2) + midi_endpoint(0x83, 2, 16) + midi_endpoint(4, 5, 512),
            [[(0x83, 16, 2), (4, 64, 5)]],
            id="unequal cables and sizes",
        ),
        pytest.param(interface(0, MIDI, 1) + endpoint(0x81, 8, 3), [[(0x81, 8, 1), NONE]], id="bare input"),
        pytest.param(
            interface(0, MIDI, 1)
            + endpoint(1)
            + interface(1, AUDIO, 1)
            + endpoint(0x82, kind=1)
            + bytes((7, 0x25, 1, 9, 0, 0, 0))
            + interface(2, HID, 1)
            + endpoint(0x83, kind=3),
            [[NONE, (1, 64, 1)]],
            id="beside audio and keys",
        ),
        pytest.param(
            interface(0, MIDI, 1) + midi_endpoint(0x81, 2) + interface(0, MIDI, 1, 1) + endpoint(0x82),
            [[(0x81, 64, 2), NONE]],
            id="MIDI 2.0",
        ),
        pytest.param(
            interface(0, MIDI, 2) + endpoint(0x81) + endpoint(1) + interface(1, MIDI, 1) + endpoint(0x82),
            [[(0x81, 64, 1), (1, 64, 1)], [(0x82, 64, 1), NONE]],
            id="two interfaces",
        ),
        pytest.param(interface(0, (0xFF, 3), 1) + endpoint(0x81), [], id="a vendor's own"),
        pytest.param(interface(0, MIDI, 1) + b"\0\0" + endpoint(0x81), [], id="a length of 0"),
    ],
)
def test_layouts(body, pairs):
    assert found(configuration(body)) == pairs


@settings(derandomize=True, max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 130), st.integers(0, 255)), max_size=4), st.integers(0, 140))
def test_damaged_descriptors_give_only_usable_endpoints(damage, length):
    descriptors = bytearray(MidiDevice(inputs=2, outputs=2).descriptors)
    for at, byte in damage:
        descriptors[at % len(descriptors)] = byte
    for pair in found(descriptors[:length]):
        assert all(end == NONE or (4 <= end[1] <= 64 and 1 <= end[2] <= 16) for end in pair)
