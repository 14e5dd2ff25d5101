"""boot.py, and what saving a file does."""

from random import Random

import pytest

from helpers.traffic import commands, routes

NOTE = "90 3C 40"
OWN_NAMES = '[usb]\nproduct = "Studio A"\nmanufacturer = "Me"\nvid = 0x1209\npid = 1\nin_name = "Keys"\n'


@pytest.fixture(params=["pico", "pico2"])
def make_sim(make_sim, request):
    return lambda **options: make_sim(board=request.param, **options)


def test_the_factory_identity_is_the_boards_own(sim):
    identity = sim.board.usb.identity
    assert (identity["vid"], identity["pid"], identity["product"]) == (*sim.board.kind.usb_ids, "CircuitKlik")
    assert sim.board.usb.console.enabled
    assert sim.board.usb.data.enabled


def test_the_identity_comes_from_the_file(make_sim):
    assert make_sim(settings=OWN_NAMES).board.usb.identity == {
        "vid": 0x1209,
        "pid": 1,
        "manufacturer": "Me",
        "product": "Studio A",
        "streaming_interface_name": "Studio A",
        "audio_control_interface_name": "Studio A",
        "in_jack_name": "Keys",
        "out_jack_name": "Studio A Out",
    }


def test_the_longest_name_suits_windows(make_sim):
    identity = make_sim(settings=f'[usb]\nproduct = "{"x" * 30}"\n').board.usb.identity
    assert identity["product"] == "x" * 30
    assert len(identity["audio_control_interface_name"]) <= 31


def test_a_new_identity_asks_for_a_hard_reset_until_it_has_had_one(sim):
    assert "plug it in again" not in sim.configure(routes(jack1="jack2"))
    assert "plug it in again" in sim.configure(OWN_NAMES)
    assert sim.board.usb.identity["product"] == "CircuitKlik"
    sim.power_cycle()
    assert sim.board.usb.identity["product"] == "Studio A"
    assert "plug it in again" not in sim.console()


def test_an_identity_set_by_sysex_is_there_after_a_reset(make_sim):
    sim = make_sim(settings=OWN_NAMES)
    sim.send("cable1", commands("0B 00 48 69", "0B 01 08 0F 01 02 09 00 06 07", "06 00"))
    sim.wait_until(lambda: sim.board.starts > 1)
    identity = sim.board.usb.identity
    assert [identity[key] for key in ("product", "vid", "pid", "manufacturer")] == [
        "Hi",
        0x8F12,
        0x9067,
        "Me",
    ]


BAD_FILES = {
    "empty": b"",
    "noise": Random(1).randbytes(2000),
    "zeros": bytes(512),
    "too large": b"#" * 40_000,
    "no name": b'[usb]\nproduct = ""',
    "long name": b'[usb]\nproduct = "' + b"x" * 200 + b'"',
    "accents": '[usb]\nproduct = "Café"\nin_name = "\\u0000"\nout_name = "\\ud800"'.encode(),
    "ids out of range": b"[usb]\nvid = 0x10000\npid = -2",
    "wrong types": b"[usb]\nvid = true\nproduct = 5\ncables = 1e99\nfold = {}",
    "deep": b"usb = " + b"{a = " * 500,
}


@pytest.mark.parametrize("name", BAD_FILES)
def test_no_file_stops_usb_or_midi(make_sim, name):
    sim = make_sim(settings=BAD_FILES[name])
    assert sim.board.usb.identity["product"] == "CircuitKlik"
    assert sim.board.usb.identity["vid"] == sim.board.kind.usb_ids[0]
    assert sim.send(cable1=NOTE, jack2=NOTE) == {"jack1": NOTE, "cable2": NOTE}


def test_with_no_file_the_factory_settings_apply(sim):
    sim.board.save("settings.toml", None)
    sim.power_cycle()
    assert "settings.toml is not used" in sim.console()
    assert sim.send("jack2", NOTE) == {"cable2": NOTE}


def test_saving_the_file_applies_it_with_no_reset(sim):
    sim.configure(routes(jack1="jack2"))
    assert sim.send("jack1", NOTE) == {"jack2": NOTE}
    assert sim.board.resets == ["POWER_ON"]


def test_with_auto_reload_off_a_save_waits_for_the_next_start(make_sim):
    sim = make_sim(settings="[device]\nautoreload = false\n")
    sim.send("jack1", NOTE)
    sim.configure(routes(jack1="jack2"))
    sim.wait(3000)
    assert sim.send("jack1", "80 3C 01") == {"cable1": "80 3C 01"}
    sim.power_cycle()
    assert sim.send("jack1", NOTE) == {"jack2": NOTE}


def test_it_is_no_keyboard_or_mouse(sim):
    assert sim.board.usb.hid_devices == ()


def drive(sim):
    return sim.board.usb.drive_visible, sim.board.usb.drive_writable


@pytest.mark.parametrize(("word", "visible"), [("read-only", True), ("hidden", False)])
def test_the_drive_is_locked_after_a_reset_and_the_menu_opens_it_again(sim, word, visible):
    assert drive(sim) == (True, True)
    assert "plug it in again" in sim.configure(f'[usb]\ndrive = "{word}"\n')
    sim.power_cycle()
    assert drive(sim) == (visible, False)
    assert sim.send("jack2", NOTE) == {"cable2": NOTE}
    for keys in ("\r", "w\r", "writable\r", "y\r"):
        sim.type(keys)
    sim.wait(5000)
    assert drive(sim) == (True, True)
    sim.power_cycle()
    assert drive(sim) == (True, True)


def test_safe_mode_opens_a_locked_drive(make_sim):
    sim = make_sim(settings='[usb]\ndrive = "hidden"\n')
    sim.board.reset("SOFTWARE", "PROGRAMMATIC")
    sim.wait(3000)
    assert drive(sim) == (True, True)


@pytest.mark.parametrize(
    ("mhz", "on_a_pico", "on_a_pico_2"), [(0, 120, 150), (144, 144, 144), (200, 200, 200)]
)
def test_the_host_port_gets_a_clock_that_it_can_divide(make_sim, mhz, on_a_pico, on_a_pico_2):
    sim = make_sim(settings=f"[host]\nenabled = true\n[device]\ncpu_mhz = {mhz}\n")
    expected = on_a_pico if sim.board.kind.platform == "RP2040" else on_a_pico_2
    assert sim.module("klik.app.main").microcontroller.cpu.frequency == expected * 1_000_000
    assert ("unreliable" in sim.console()) == (mhz == 200)
