"""The whole firmware, over models of the host port and of class-compliant devices."""

import pytest

from circuitklik.sim.hardware.usb_devices import MidiDevice, UsbDevice, configuration, endpoint, interface

ON, OFF = bytes.fromhex("90 3C 40"), bytes.fromhex("80 3C 00")
EVERY_KIND = "80 01 02 A1 03 04 B2 05 06 C3 07 D4 08 E5 09 0A F0 01 02 03 F7 F1 10 F2 01 02 F3 04 F6 F8 FA"


def sysex(size, fill=0):
    return b"\xf0" + bytes((at + fill) % 127 for at in range(size - 2)) + b"\xf7"


def text(data):
    return data.hex(" ").upper()


def test_nothing_is_imported_unless_it_is_switched_on(sim):
    assert "klik.app.loop" in sim.board.modules
    assert not [name for name in sim.board.modules if "usbhost" in name or name in ("usb", "usb_host")]


@pytest.mark.parametrize("size", [4, 8, 64])
def test_every_kind_of_message_passes_both_ways(make_host, size):
    sim = make_host(jack5="jack1", jack2="jack5")
    keys = sim.plug(MidiDevice(size=size))
    assert "USB host: Keys is jack5.\n" in sim.console()
    keys.play(bytes.fromhex(EVERY_KIND))
    sim.play("jack2", EVERY_KIND)
    sim.wait(150)
    assert sim.out() == {"jack1": EVERY_KIND}
    assert text(keys.received[0]) == EVERY_KIND


def test_each_cable_is_a_jack_until_none_is_free(make_host):
    sim = make_host("jacks = 3", jack5="jack1", jack6="jack2", jack7="jack3", jack4="jack7")
    box = sim.plug(MidiDevice("Box", inputs=4, outputs=3))
    assert "Box is jack5, jack6, jack7; no jack is free for 1 more of its cables." in sim.console()
    for cable in range(4):
        box.play(bytes([0xC0, cable]), cable)
    assert sim.send("jack4", ON) == {"jack1": "C0 00", "jack2": "C0 01", "jack3": "C0 02"}
    assert box.received == {2: ON}


def test_padding_wrong_codes_and_single_bytes_are_understood(make_host):
    sim = make_host(jack5="cable1")
    keys = sim.plug(MidiDevice())
    packets = "0B903C40 00000000 01112233 0BC00500 0FF20000 0F010000 0F020000 F9903D40 08803C00"
    keys.records.extend(map(bytes.fromhex, packets.split()))
    assert sim.send() == {"cable1": "90 3C 40 C0 05 F2 01 02 80 3C 00"}


def test_what_arrives_as_a_read_times_out_is_not_lost(make_host):
    sim = make_host(jack5="cable1")
    keys = sim.plug(MidiDevice())
    played = [bytes([0xB0, 1, count % 128]) for count in range(600)]
    for count, message in enumerate(played):
        keys.play(message)
        sim.wait(1 + count % 7)
    assert sim.send() == {"cable1": text(b"".join(played))}
    assert sim.socket.too_late > 0


def test_a_dump_at_usb_speed_reaches_a_jack_whole(make_host):
    sim = make_host(jack5="jack1")
    sim.plug(MidiDevice()).play(sysex(9000))
    assert sim.send() == {"jack1": text(sysex(9000))}


def test_two_dumps_from_one_device_merge_whole(make_host):
    sim = make_host(jack5="jack1", jack6="jack1")
    box = sim.plug(MidiDevice(inputs=2))
    first, second = sysex(600), sysex(3300, 1)
    box.play(first[:300], 0)
    box.play(second, 1)
    box.play(first[300:], 0)
    assert sim.send() == {"jack1": text(first + second)}


def test_a_dump_keeps_to_the_pace_of_the_wire_behind_an_interface(make_host):
    sim = make_host(cable1="jack5")
    box = sim.plug(MidiDevice(wire_buffer=64))
    sim.play("cable1", sysex(8000))
    sim.wait(8000 * 0.32 + 50)
    assert box.received == {0: sysex(8000)}
    assert box.refusals == 0


def test_a_full_input_with_running_status_can_be_sent_on(make_host):
    sim = make_host(jack1="jack5")
    keys = sim.plug(MidiDevice())
    sim.send("jack1", b"\xb0" + b"\1\2" * 2000)
    assert keys.received == {0: b"\xb0\1\2" * 2000}


def test_a_refused_write_is_offered_again(make_host):
    sim = make_host(jack1="jack5")
    keys = sim.plug(MidiDevice())
    keys.deaf = True
    sim.send("jack1", ON + OFF)
    sim.wait(200)
    keys.deaf = False
    sim.wait(30)
    assert keys.refusals > 1
    assert keys.received == {0: ON + OFF}


def test_a_device_that_takes_no_output_holds_nobody_back_and_recovers(make_host):
    sim = make_host(cable1="jack1 jack5", jack5="jack2")
    keys = sim.plug(MidiDevice())
    sim.send("cable1", ON)
    keys.deaf = True
    keys.play(b"\xfa")
    flood = b"\xc0\1\xc1\2" * 300 + OFF
    sim.play("cable1", flood)
    sim.wait(1200)
    assert sim.out() == {"jack1": text(flood), "jack2": "FA"}
    assert "USB host: Keys takes no output." in sim.status()
    keys.deaf = False
    sim.wait(400)
    assert keys.received[0].endswith(OFF)
    assert len(keys.received[0]) < 100


def test_unplugging_releases_notes_and_ends_a_sysex(make_host):
    sim = make_host(jack5="jack1")
    keys = sim.plug(MidiDevice())
    keys.play(ON + bytes.fromhex("B0 40 7F F0 01 02"))
    sim.wait(20)
    sim.unplug(keys)
    assert sim.out() == {"jack1": "90 3C 40 B0 40 7F F0 01 02 F7 80 3C 00 B0 40 00"}
    assert sim.console().endswith("USB host: Keys is jack5.\nUSB host: Keys is unplugged.\n")
    assert sim.status() == ["USB host: nothing is plugged in."]


@pytest.mark.parametrize("inputs", [0, 1])
@pytest.mark.parametrize("after_ms", [0, 400])
def test_a_synth_that_comes_back_gets_its_releases_and_nothing_stale(make_host, inputs, after_ms):
    sim = make_host(cable1="jack5")
    synth = sim.plug(MidiDevice(inputs=inputs))
    sim.send("cable1", ON + b"\x90\x3e\x40")
    synth.received.clear()
    sim.socket.unplug(synth)
    sim.play("cable1", OFF + b"\xc0\1", after_ms)
    sim.play("cable1", b"\x80\x3e\0\xc0\2", after_ms + 2)
    sim.wait(800)
    sim.plug(synth)
    assert sorted(synth.received[0].split(b"\x80")) == [b"", b"\x3c\0", b"\x3e\0"]


def test_a_replug_too_quick_to_see_is_mended(make_host):
    sim = make_host(jack5="jack1")
    keys = sim.plug(MidiDevice())
    sim.socket.unplug(keys)
    sim.plug(keys)
    sim.wait(1200)
    keys.play(ON)
    assert sim.send() == {"jack1": text(ON)}


@pytest.mark.parametrize("after_ms", range(212, 240, 4))
def test_unplugging_while_it_starts_does_no_harm(make_host, after_ms):
    sim = make_host()
    keys = MidiDevice()
    sim.socket.plug(keys)
    sim.wait_until(lambda: sim.board.last_stall == sim.timeline.now)
    sim.wait(after_ms)
    sim.unplug(keys)
    sim.plug(keys)
    assert sim.status() == ["USB host: Keys is jack5."]
    assert "Fault" not in sim.console()


def test_devices_on_a_hub_get_their_own_jacks_back(make_host):
    sim = make_host(jack5="jack6", jack6="jack5")
    left, right = sim.plug(MidiDevice("Left"), 1), sim.plug(MidiDevice("Right"), 2)
    sim.unplug(left)
    sim.unplug(right)
    sim.plug(right, 2)
    sim.plug(left, 1)
    assert sim.status() == ["USB host: Right is jack6.", "USB host: Left is jack5."]
    left.play(b"\xc0\1")
    right.play(b"\xc0\2")
    sim.wait(30)
    assert (left.received, right.received) == ({0: b"\xc0\2"}, {0: b"\xc0\1"})


def test_devices_found_together_take_jacks_in_the_order_of_the_hub(make_host):
    sim = make_host()
    sim.socket.plug(MidiDevice("Third"), 3)
    sim.plug(MidiDevice("First"), 1)
    sim.wait(200)
    assert sim.status() == ["USB host: First is jack5.", "USB host: Third is jack6."]


def test_a_device_waits_for_a_jack(make_host):
    sim = make_host("jacks = 1")
    first = sim.plug(MidiDevice("First"), 1)
    sim.plug(MidiDevice("Second"), 2)
    assert "Second finds no free jack" in sim.console()
    sim.unplug(first)
    assert sim.status() == ["USB host: Second is jack5."]


def test_another_kind_of_device_is_named_once_and_left_alone(make_host):
    sim = make_host()
    sim.plug(
        UsbDevice(0x46D, 0xC077, "Mouse\x1b[2Jé", configuration(interface(0, (3, 1), 1) + endpoint(0x81)))
    )
    sim.wait(3000)
    assert sim.console().count("USB host: Mouse?[2J? is not a class-compliant MIDI device.") == 1
    assert sim.socket.blocked_us == 0


def test_a_device_that_fails_is_tried_again(make_host):
    sim = make_host(jack5="jack1")
    keys = sim.plug(MidiDevice())
    keys.play(ON)
    sim.wait(20)
    keys.broken = True
    sim.wait(3000)
    assert sim.out() == {"jack1": text(ON + OFF)}
    assert sim.console().count("does not answer") == 1
    keys.broken = False
    sim.wait(1400)
    keys.play(ON)
    assert sim.send() == {"jack1": text(ON)}


def test_the_first_messages_after_a_reload_arrive(make_host):
    sim = make_host(jack5="jack1", jack2="jack5")
    keys = sim.plug(MidiDevice())
    for count in range(1, 3):
        keys.play(b"\xfa")
        assert sim.send("jack2", "FC") == {"jack1": "FA"}
        assert keys.received == {0: b"\xfc" * count}
        sim.save("code.py", sim.board.files.read("code.py") + b"\n")
        sim.wait(400)
    assert sim.board.starts == 3


@pytest.mark.parametrize(("devices", "worst_ms"), [(0, 0.5), (1, 3.5), (4, 3.5)])
def test_the_delay_of_other_ports_is_bounded(make_host, devices, worst_ms):
    sim = make_host(jack1="jack2")
    for place in range(devices):
        sim.plug(MidiDevice(), place + 1)
    began = sim.now_ms
    for count in range(200):
        sim.play("jack1", "F8", count * 5.13)
    sim.wait(1100)
    on_wires = 2 * 0.32
    delays = [time - began - count * 5.13 - on_wires for count, (time, _) in enumerate(sim.timed()["jack2"])]
    assert len(delays) == 200
    assert max(delays) < worst_ms


@pytest.mark.parametrize(
    ("pins", "complaint"),
    [('dp = "GP20"', "neighbouring"), ('dp = "GP99"', "GP99")],
)
def test_bad_pins_cost_only_the_host_port(make_host, pins, complaint):
    sim = make_host(pins, jack4="jack3 jack5")
    assert complaint in sim.console()
    assert sim.send("jack4", ON) == {"jack3": text(ON)}
