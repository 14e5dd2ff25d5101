import pytest

from klik.midi.packets import Packer


@pytest.mark.parametrize(
    ("stream", "packets"),
    [
        ("90 3C 40 C1 05 E2 00 40", "39903C40 3CC10500 3EE20040"),
        ("F1 10 F2 01 02 F3 04 F6 F8", "32F11000 33F20102 32F30400 35F60000 3FF80000"),
        ("F0 F7", "36F0F700"),
        ("F0 01 F7", "37F001F7"),
        ("F0 01 02 F7", "34F00102 35F70000"),
        ("F0 01 02 03 F7 80 3C 00", "34F00102 3603F700 38803C00"),
        ("F0 01 F8 02 03 04 F7", "3FF80000 34F00102 370304F7"),
        ("F0 01 02 03", "34F00102"),
    ],
)
def test_bytes_become_packets(stream, packets):
    packer, packet = Packer(3), bytearray(b"\xff" * 4)
    made = [packet.hex().upper() for byte in bytes.fromhex(stream) if packer.add(byte, packet, 0)]
    assert made == packets.split()
