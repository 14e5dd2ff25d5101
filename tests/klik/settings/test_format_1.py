"""Users' boards hold such images, so every release must open this one whole. Never regenerate it."""

import pytest

from helpers.interpreters import needs_micropython, on_both
from helpers.stored import boot, sector

FILE = """
[usb]
product = "Studio A"
[jack1]
to = ["jack2", "cable1"]
slot = 1
[slot1]
pipes = ["NOTECHG up 12"]
[clock1]
bpm = 99.5
"""

# A save, one that was cut short, and one that replaces a key, forgets another and sets every setting.
IMAGE = bytes.fromhex("""
A50100650100939E0526034F6C641204000001041101E22A0224001201292A010013050000062604475031311405000006260447
503130150200000526034750321D010E8723240224032607564C435552563325040100000021240326044D494E45260475702033
2036E6D360A501002E1203000001FFFFFFFFA50101400100939E0726055374616765020000000426025573030000000322120904
000000010105000000042602496E060000000526034F7574070000000108080000000624020F22FFF00900000004260276310A00
00000526037573620B00000001200C00000001200D000000032200C80E0000000226000F10000006238180000001100100000108
16080000042402011017010000010218000000032207711901000001211A020000062402132200201B03000001031C0400000105
1E01000001211F0158EE03220BB82002000001212103000001212204000007260532392E39372310000004240201102400000001
2125000000010526000000062604475031322700000008240126044750313328000000012129000000062604475031342A000000
062604475031352B00000001022C000000072605612E68657812040000003332EF1D
""")

CHANGES = {
    "usb.product": "Stage",
    "usb.manufacturer": "Us",
    "usb.vid": 4617,
    "usb.pid": 1,
    "usb.in_name": "In",
    "usb.out_name": "Out",
    "usb.cables": 8,
    "usb.fold": (15, 65520),
    "sysex.dialect": "v1",
    "sysex.commands": "usb",
    "device.autoreload": False,
    "device.watchdog": False,
    "device.cpu_mhz": 200,
    "device.led": "",
    "cable16.to": (0, 31, 32, 39),
    "cable1.slot": 8,
    "jack1.to": (),
    "jack1.slot": 0,
    "jack5.in": "GP11",
    "jack5.out": "GP10",
    "jack2.led": "GP2",
    "virtual8.to": (1, 16),
    "virtual1.slot": 2,
    "thru.idle_seconds": 1905,
    "thru1.enabled": True,
    "thru2.to": (19, 32),
    "thru3.slot": 3,
    "thru4.filter": 5,
    "slot1.pipes": (("VLCURV3", b"\x01\x00\x00\x00", True), ("MINE", "up 3", False)),
    "clock1.run": True,
    "clock1.bpm": 3000,
    "clock2.start_stop": True,
    "clock3.mtc": True,
    "clock4.fps": "29.97",
    "channel16.to": (1, 16),
    "bus.enabled": True,
    "bus.id": 5,
    "bus.out": "GP12",
    "bus.in": ("GP13",),
    "host.enabled": True,
    "host.dp": "GP14",
    "host.dm": "GP15",
    "host.jacks": 2,
    "host.firmware": "a.hex",
}


def test_it_opens_whole_and_is_left_as_it_is():
    nvm = sector(IMAGE)
    settings, flash = boot(nvm, FILE)
    flash.tidy()
    assert settings.changes == CHANGES
    assert nvm.programmed == 0


@pytest.mark.parametrize(("key", "edit"), [("clock1.bpm", ("99.5", "99")), ("slot1.pipes", ("12", "11"))])
def test_it_still_notices_an_edit_of_the_file(key, edit):
    settings, _ = boot(sector(IMAGE), FILE.replace(*edit))
    assert set(CHANGES) - set(settings.changes) == {key}


OPEN_AND_REWRITE = """
from klik.settings.flash import Flash
from klik.settings.log import Log
from klik.settings.model import Settings

nvm = bytearray.fromhex(sys.stdin.read())
Log(nvm).rewrite(Log(nvm).entries)
print(sorted(Flash(nvm, Settings()).saved().items()))
"""


@needs_micropython
def test_micropython_opens_it_too():
    opened = [str(sorted(CHANGES.items()))]
    assert on_both(OPEN_AND_REWRITE, sector(IMAGE).data.hex()) == (opened, opened)
