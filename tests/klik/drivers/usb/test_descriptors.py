import pytest

from circuitklik.sim.hardware.descriptors import SERIAL, stock_configuration, text_of
from helpers.usb_midi_spec import checked_cables
from klik.drivers.usb.descriptors import SERIAL_SLOT, cables_in, split, with_ports


def described(*names):
    return with_ports(stock_configuration(), SERIAL, list(enumerate(names)))


@pytest.mark.parametrize("count", range(1, 17))
def test_the_descriptor_follows_the_specification(count):
    names = [f"Name {cable}" for cable in range(count)]
    configuration, strings = described(*names)
    slots = checked_cables(configuration)
    assert cables_in(configuration) == len(slots) == count
    assert [text_of(strings[slot]) for slot in slots[:8]] == names[:8]
    assert not any(slots[8:])


def test_serial_ports_keep_their_names_and_midi_has_the_products():
    configuration, strings = described(*"abcdefghijklmnop")
    assert [part[8] for part in split(configuration) if part[1] == 4] == [4, 5, 6, 7, 0, 2, 2]
    assert sorted(strings) == [SERIAL_SLOT, *range(8, 16)]


def test_other_ports_have_another_serial_number_and_the_same_ports_the_same():
    ports = [("a",), ("a", "b"), ("b", "a"), ("a", "c"), ("a", "b")]
    serials = [text_of(described(*names)[1][SERIAL_SLOT]) for names in ports]
    assert len({SERIAL, *serials}) == 5
    assert serials[1] == serials[-1]
    for serial in serials:  # as the drive's class demands
        assert serial == f"{int(serial, 16):020X}"
