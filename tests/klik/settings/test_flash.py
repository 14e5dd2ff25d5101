"""The log in the flash. test_saving.py has the same on a running board."""

from binascii import crc32
from random import Random

import pytest

from helpers.stored import KEYS, boot, sector
from helpers.traffic import seeds
from klik import console
from klik.settings import schema
from klik.settings.fields import field_of

TRANSPOSE = ("NOTECHG", b"\0\x0c\0\0", False)
OLD = {"jack1.to": (0x11,), "usb.product": "Old", "jack2.slot": 1}
NEW = {"jack1.to": (0, 1, 2, 3), "usb.product": "New", "slot1.pipes": (TRANSPOSE,), "clock1.bpm": 999}


def save(nvm, changes, text="[usb]", may_erase=True):
    settings, flash = boot(nvm, text)
    settings.changes = changes
    return flash.save(may_erase)


def saved(nvm, text="[usb]"):
    settings, flash = boot(nvm, text)
    flash.tidy()
    return settings.changes


def said_at_boot(nvm):
    console.lines.clear()
    boot(nvm)
    return b"".join(console.lines).decode()


def nearly_full():
    nvm = sector()
    settings, flash = boot(nvm)
    for bpm in range(100, 3000):
        settings.changes = OLD | {"clock4.bpm": bpm}
        if not flash.save(may_erase=False):
            return nvm, OLD | {"clock4.bpm": bpm - 1}
    raise AssertionError("the flash never filled")


def cuts_of(before, changes):
    """The flash as a power cut leaves it, at every byte of a save."""
    whole = sector(before.data)
    save(whole, changes)
    for count in range(len(whole.data.rstrip(b"\xff")) if whole.erases else whole.programmed):
        nvm = sector(before.data)
        nvm.cut_power_after = count
        save(nvm, changes)
        yield nvm


def test_a_power_cut_at_any_byte_leaves_the_old_settings_and_the_next_save_works():
    before = sector()
    save(before, OLD)
    cuts = list(cuts_of(before, NEW))
    assert len(cuts) > 50
    for count, nvm in enumerate(cuts):
        assert ("cut short" in said_at_boot(nvm)) == (count > 0)
        assert saved(nvm) == OLD
        save(nvm, NEW)
        assert (saved(nvm), nvm.erases, said_at_boot(nvm)) == (NEW, 0, "")


def test_the_next_save_cannot_complete_a_record_that_was_cut():
    for bpm in range(100, 3000):
        nvm = sector()
        save(nvm, {"clock1.bpm": bpm})
        last = nvm.programmed - 1
        if nvm.data[last] == 0xA5:
            nvm.data[last] = 0xFF
            save(nvm, OLD)
            assert saved(nvm) == OLD
            return
    raise AssertionError("no record ended as one starts")


def test_a_power_cut_in_an_erase_falls_back_to_the_file():
    cuts = list(cuts_of(nearly_full()[0], NEW))
    assert len(cuts) > 50
    assert "settings.toml alone applies" in said_at_boot(cuts[20])
    for nvm in cuts:
        assert saved(nvm) == {}
        save(nvm, NEW)
        assert saved(nvm) == NEW


def test_damage_anywhere_gives_a_state_that_was_once_saved():
    nvm, states = sector(), [{}, OLD, OLD | {"cable1.slot": 2}, NEW, NEW | {"jack3.slot": 3}]
    for state in states:
        save(nvm, state)
    for at in range(nvm.programmed):
        damaged = sector(nvm.data)
        damaged.data[at] ^= 0x10
        assert "damaged" in said_at_boot(damaged)
        assert saved(damaged) in states[:-1]


def test_only_what_has_changed_is_written():
    nvm = sector()
    save(nvm, NEW)
    before = nvm.programmed
    save(nvm, NEW)
    assert (saved(nvm), nvm.programmed) == (NEW, before)
    save(nvm, NEW | {"jack1.slot": 1})
    assert (nvm.programmed - before, nvm.erases) == (14, 0)


def test_a_full_flash_is_erased_only_when_allowed():
    nvm, state = nearly_full()
    assert not save(nvm, NEW, may_erase=False)
    assert (boot(nvm)[0].changes, nvm.erases) == (state, 0)
    assert save(nvm, NEW)
    assert (saved(nvm), nvm.erases) == (NEW, 1)


def test_room_is_made_at_boot_once():
    nvm, state = nearly_full()
    assert saved(nvm) == saved(nvm) == state
    assert save(nvm, NEW, may_erase=False)
    assert nvm.erases == 1


def test_with_nothing_left_to_keep_the_flash_is_blank_after_a_boot():
    nvm = sector()
    save(nvm, OLD)
    save(nvm, {})
    assert saved(nvm) == saved(nvm) == {}
    assert (set(nvm.data), nvm.erases) == ({0xFF}, 1)


def test_the_fullest_configuration_fits():
    """Everything that sysex or the menu can set, at its longest."""
    pipes = tuple((f"SIXTEEN_LETTERS{index}", b"\x7f" * 4, True) for index in range(8))
    longest = {
        **dict.fromkeys(["usb.product", "usb.manufacturer", "usb.in_name", "usb.out_name"], "x" * 30),
        **dict.fromkeys(["usb.vid", "usb.pid"], 0xFFFF),
        **dict.fromkeys(["cable#.to", "jack#.to"], tuple(range(40))),
        **dict.fromkeys(["cable#.slot", "jack#.slot", "virtual#.slot", "thru#.slot", "bus.id"], 8),
        **dict.fromkeys(
            ["thru#.enabled", "clock#.run", "clock#.mtc", "clock#.start_stop", "bus.enabled"], True
        ),
        "usb.fold": (0xFFFF,) * 16,
        "sysex.dialect": "v1",
        "sysex.commands": "none",
        "virtual#.to": tuple(range(32)),
        "thru#.to": tuple(range(16, 40)),
        "thru#.filter": 14,
        "thru.idle_seconds": 1905,
        "slot#.pipes": pipes,
        "clock#.bpm": 3000,
        "clock#.fps": "29.97",
        "channel#.to": tuple(range(1, 17)),
    }
    changes = {key: longest[pattern] for key in KEYS if (pattern := schema.pattern_of(key)[0]) in longest}
    nvm = sector()
    save(nvm, changes)
    assert saved(nvm) == saved(nvm) == changes
    assert nvm.erases == 0
    assert nvm.programmed < 3800


def test_changes_too_large_for_a_small_nvm_leave_what_was_saved():
    nvm = bytearray(b"\xff" * 64)
    save(nvm, OLD)
    console.lines.clear()
    save(nvm, NEW | {"usb.product": "x" * 30})
    assert b"do not fit" in console.lines[0]
    assert saved(nvm) == OLD


ROUTED = '[jack1]\nto = ["jack3", "jack4"]\n'
BOTH = {"jack1.to": (0x11,), "jack2.slot": 1}


@pytest.mark.parametrize(
    ("before", "after", "kept"),
    [
        (ROUTED, '[jack1]\nto = ["jack4"]', False),
        (ROUTED, "[jack1]", False),
        ("[jack1]", ROUTED, False),
        ("[jack1]", '[jack1]\nto = ["cable1"]', False),
        ('[jack1]\nto = ["jakc3"]', ROUTED, False),
        (ROUTED, ROUTED + "slot = 3\n[jack2]\nto = []", True),
        (ROUTED, "# Tidied\n[JACK1]\nTo = [\n  'jack4',\n  'Jack3',\n]", True),
        ('[jack1]\nto = ["cable1"]', "[jack1]", True),
        (ROUTED, '[jack1]\nto = ["jack3" "jack4"]\n', True),
        (ROUTED, ROUTED.replace("jack1", "jakc1"), True),
        (ROUTED, "", True),
    ],
    ids=[
        "edited",
        "removed",
        "added",
        "added with the factory value",
        "mended",
        "others edited",
        "written another way",
        "factory value removed",
        "mistyped",
        "heading mistyped",
        "caught half saved",
    ],
)
def test_the_last_edit_wins_key_by_key(before, after, kept):
    nvm = sector()
    save(nvm, BOTH, before)
    wanted = BOTH if kept else {"jack2.slot": 1}
    assert saved(nvm, after) == wanted
    assert saved(nvm, before) == wanted


def record(entries, version=1, crc=0):
    data = bytes([0xA5, version, *len(entries).to_bytes(2), *entries])
    return data + crc32(data, crc).to_bytes(4)


def test_a_later_format_is_left_as_it_is():
    nvm = sector(record(b"anything", version=3))
    assert "newer CircuitKlik" in said_at_boot(nvm)
    assert saved(nvm) == {}
    save(nvm, NEW)
    assert nvm.programmed == 0


@pytest.mark.parametrize(("letters", "count", "version"), [(80, 2, 1), (81, 1, 2), (80, 4, 2), (1500, 2, 2)])
def test_format_2_is_written_only_for_what_format_1_cannot_hold(letters, count, version):
    nvm, changes = sector(), OLD | {"slot1.pipes": (("MINE", "x" * letters, False),) * count}
    save(nvm, OLD)
    at = len(bytes(nvm.data).rstrip(b"\xff"))
    save(nvm, changes)
    assert (nvm.data[1], nvm.data[at + 1]) == (1, version)
    assert saved(nvm) == changes
    save(nvm, NEW)
    assert saved(nvm) == NEW


def test_a_setting_of_a_later_release_outlives_an_erase():
    later = bytes([200, 0, 0, 0, 1, 7])
    nvm = sector(record(later) + bytes(4000))
    assert saved(nvm) == {}
    assert nvm.erases == 1
    assert later in nvm.data


def test_what_another_program_left_is_cleared_at_boot():
    nvm = sector(Random(0).randbytes(4096))
    assert saved(nvm) == {}
    assert save(nvm, NEW, may_erase=False)
    assert saved(nvm) == NEW


@pytest.mark.parametrize("seed", seeds(2))
def test_nonsense_under_a_good_checksum_gives_only_legal_values(seed):
    random = Random(seed)
    for _ in range(100):
        entries = b""
        for _ in range(20):
            value = bytes(random.choices([*range(4), *range(0x1F, 0x28), 0x41, 0xFF], k=random.randrange(14)))
            entries += bytes([random.randrange(47), random.randrange(3), 0, 0, len(value), *value])
        nvm = sector(record(entries[: random.randrange(len(entries))]))
        changes = saved(nvm)
        for key, value in changes.items():
            field = field_of(key)
            assert field.read(field.plain(value)) == value
        assert saved(nvm) == changes
