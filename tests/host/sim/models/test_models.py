"""The models keep the limits and traps of CircuitPython on both boards. Each test is a code.py of its own."""

import signal
from textwrap import dedent

import pytest

from circuitklik.errors import KlikError
from circuitklik.sim.runtime import hangs

PRELUDE = """\
import array, board, busio, digitalio, gc, keypad, memorymap, microcontroller, os, rp2pio
import storage, supervisor, time, usb_cdc, usb_hid, usb_midi
def took(action, *arguments):
    start = time.monotonic_ns()
    action(*arguments)
    return (time.monotonic_ns() - start) // 1_000_000
def refusal(action, *arguments, **options):
    try:
        action(*arguments, **options)
    except Exception as error:
        return type(error).__name__
def register(address):
    return memorymap.AddressRange(start=address, length=4)
uart = busio.UART(board.GP0, board.GP1, baudrate=31250, timeout=0, receiver_buffer_size=256)
midi_in, midi_out = usb_midi.ports
buffer = bytearray(48)
print("ready")
time.sleep(0.01)  # for the test to play its part
"""


@pytest.fixture
def run(make_sim):
    """Start a script at the simulator's present time; `printed` then runs it to its end."""

    def run(script, board="pico", boot=""):
        sim = make_sim(files={"code.py": "", "boot.py": boot}, bridge=False, board=board)
        sim.board.save("code.py", (PRELUDE + dedent(script)).encode())
        assert sim.wait_until(lambda: "ready" in sim.console())
        return sim

    return run


def printed(sim):
    sim.wait(500)
    return sim.console().partition("\n\nCode done")[0]


def test_a_uart_takes_33_bytes_and_then_blocks(run):
    sim = run("print(took(uart.write, bytes(33)), took(uart.write, bytes(100)))")
    assert printed(sim) == "0 32"


def test_readinto_misses_a_byte_in_the_fifo_until_in_waiting_is_asked(run):
    sim = run("print(uart.readinto(buffer), uart.in_waiting, uart.readinto(buffer))")
    sim.play("jack1", "F8", after_ms=8.5)
    assert printed(sim) == "None 1 1"


def test_writing_over_flash_erases_it_and_the_uart_overruns(run):
    sim = run("""
        def write():
            microcontroller.nvm[0:1] = b"x"
        first = took(write)
        time.sleep(0.005)
        second = took(write)
        time.sleep(0.1)
        print(first, second, uart.in_waiting)
    """)
    sim.play("jack1", bytes(100), after_ms=20)
    assert (printed(sim), sim.board.nvm.erases) == ("0 52 32", 1)


def test_pio_claims_to_be_writing_at_first_and_to_have_ended_too_soon(run):
    sim = run("""
        machine = rp2pio.StateMachine(array.array("H", [0]), frequency=250000, first_out_pin=board.GP6)
        before = machine.writing
        machine.background_write(b"\\xf8" * 8)
        print(before, machine.writing)
        time.sleep(0.0005)
    """)
    assert printed(sim) == "True False"
    assert sim.raw() == {"jack3": "F8"}  # the end of the script cuts the other seven off


def test_pins_and_state_machines_run_out(run):
    sim = run("""
        def machine(number):
            rp2pio.StateMachine(array.array("H", [0]), 250000, first_out_pin=getattr(board, f"GP{number}"))
        print(refusal(machine, 0), refusal(busio.UART, board.GP6), refusal(busio.UART, board.GP12))
        print([refusal(machine, number) for number in range(2, 11)][-2:])
    """)
    assert printed(sim) == "ValueError ValueError ValueError\n[None, 'RuntimeError']"


@pytest.mark.parametrize(("program", "machines"), [("shared", 8), ("shared[:]", 4)])
def test_state_machines_share_a_program_only_if_it_is_one_object(run, program, machines):
    sim = run(f"""
        shared = array.array("H", [0] * 15)
        print([refusal(rp2pio.StateMachine, {program}, 250000) for _ in range(9)].count(None))
    """)
    assert printed(sim) == str(machines)


def test_usb_midi_takes_32_packets_from_a_board_whose_host_does_not_read(run):
    sim = run("print(midi_out.write(b'\\x90\\x01\\x02' * 40), midi_out.write(b'\\xf8'))")
    sim.board.usb.midi.reading = False
    assert printed(sim) == "96 0"


@pytest.mark.parametrize(
    "midi",
    ["903C40 3E40", "90F83C40", "F001F802F7", "F00102 903C40"],
    ids=["running status", "realtime in a message", "realtime in a sysex", "a sysex with no end"],
)
def test_usb_midi_corrupts_what_is_not_whole_messages(run, midi):
    sim = run(f"midi_out.write({bytes.fromhex(midi)!r})")
    printed(sim)
    assert sim.board.usb.midi.corrupt
    sim.board.usb.midi.corrupt.clear()


def test_a_padding_packet_hides_the_bytes_before_it(run):
    sim = run("print(midi_in.readinto(buffer), buffer[0], midi_in.readinto(buffer), buffer[0])")
    port = sim.board.usb.midi
    port.write(b"\x90\x01\x02")
    port.write_padding()
    port.write(b"\xc0\x01")
    assert printed(sim) == "0 144 2 192"


def test_print_blocks_while_the_terminal_does_not_read(run):
    sim = run("print('x' * 1000); midi_out.write(b'\\xfa')")
    sim.board.usb.console.reading = False
    sim.wait(1000)
    assert sim.out() == {}
    sim.board.usb.console.reading = True
    assert sim.send() == {"cable1": "FA"}


def test_the_ticks_wrap_about_a_minute_after_boot(run):
    sim = run("before = supervisor.ticks_ms(); time.sleep(66); print(before > 2**28 > supervisor.ticks_ms())")
    sim.wait(66_000)
    assert printed(sim) == "True"


def test_what_circuitpython_lacks_or_forbids_is_refused(run):
    sim = run("""
        print({refusal(__import__, name) for name in ("typing", "dataclasses", "enum", "tomllib")})
        print(refusal(open, "new.txt", "w"), refusal(usb_cdc.enable))
    """)
    assert printed(sim) == "{'ImportError'}\nOSError RuntimeError"


def test_the_watchdog_resets_a_loop_that_never_calls_the_hardware(run):
    signal.signal(hangs._SIGNAL, signal.SIG_IGN)  # a new board puts the guard's handler back
    sim = run("""
        import watchdog
        if microcontroller.cpu.reset_reason is microcontroller.ResetReason.POWER_ON:
            microcontroller.watchdog.timeout = 1
            microcontroller.watchdog.mode = watchdog.WatchDogMode.RESET
            while True:
                pass
    """)
    sim.wait(1100)
    assert sim.board.resets == ["POWER_ON", "WATCHDOG"]


@pytest.mark.parametrize(
    ("board", "expected"),
    [
        ("pico", "raspberry_pi_pico rp2040 162 None ValueError 8"),
        ("pico2", "raspberry_pi_pico2 rp2350a 423 ImportError None 12"),
    ],
)
def test_each_board_is_itself(run, board, expected):
    script = """
        program = bytes(2)
        print(board.board_id, os.uname().sysname, (gc.mem_free() + gc.mem_alloc()) // 1024, end=" ")
        print(refusal(__import__, "alarm"), refusal(busio.UART, board.GP6, board.GP7), end=" ")
        print([refusal(rp2pio.StateMachine, program, 1) for _ in range(20)].count(None))
    """
    sim = run(script, board)
    assert printed(sim) == expected
    assert f"Board ID:raspberry_pi_{board}\r\n".encode() in sim.board.files.read("boot_out.txt")


@pytest.mark.parametrize(("board", "pad"), [("pico", 0x4001C008), ("pico2", 0x40038008)])
@pytest.mark.parametrize(("bits", "heard"), [(0x00, "b'\\xff'"), (0x08, "None")])
def test_noise_enters_a_uart_until_its_pad_is_pulled_up(run, board, pad, bits, heard):
    script = f"""
        register({pad} + 0x2000)[0:4] = bytes([{bits}, 0, 0, 0])
        time.sleep(0.1)
        print(uart.read())
    """
    sim = run(script, board)
    sim.wait(50)
    sim.board.glitch(1)
    assert printed(sim) == heard


def test_a_pio_output_is_weak_and_a_pad_that_is_switched_off_is_deaf(run):
    sim = run("""
        machine = rp2pio.StateMachine(bytes(2), 250_000, first_out_pin=board.GP6)
        pad = register(0x4001C004 + 4 * 6)
        print(hex(pad[0:4][0]), refusal(pad.__getitem__, 0), end=" ")
        pad[0:4] = bytes([0x72, 0, 0, 0])
        register(0x4001C008)[0:4] = bytes(4)
        time.sleep(0.1)
        print(uart.in_waiting)
    """)
    sim.play("jack1", "F8", after_ms=30)
    sim.wait(50)
    assert sim.board.chip.pads[6].drive_ma == 12
    assert printed(sim) == "0x42 RuntimeError 0"


@pytest.mark.parametrize(("board", "scratch"), [("pico", 0x40058010), ("pico2", 0x400D8010)])
def test_the_watchdogs_scratch_outlasts_a_reset_but_not_a_power_cut(make_sim, board, scratch):
    script = f"""
        import memorymap
        cell = memorymap.AddressRange(start={scratch}, length=4)
        cell[0:4] = bytes([cell[0:4][0] + 1, 0, 0, 0])
    """
    sim = make_sim(files={"boot.py": "", "code.py": dedent(script)}, bridge=False, board=board)
    sim.board.reset("WATCHDOG")
    sim.settle()
    assert sim.board.scratch[1] == 2
    sim.power_cycle()
    assert sim.board.scratch[1] == 1


@pytest.mark.parametrize(("board", "status"), [("pico", 0x40034004), ("pico2", 0x40070004)])
def test_a_hosts_write_overruns_the_uart_which_flags_it(run, board, status):
    script = f"""
        supervisor.runtime.autoreload = False
        flags = register({status})
        before = flags[0:4][0]
        time.sleep(0.2)
        print(before, uart.in_waiting, flags[0:4][0], end=" ")
        flags[0:4] = bytes(4)
        print(flags[0:4][0])
    """
    sim = run(script, board)
    sim.wait(50)
    sim.board.save("notes.txt", b"small")
    sim.play("jack1", bytes(100))
    assert printed(sim) == "0 32 8 0"


def test_a_switch_reads_high_only_while_it_is_open_and_pulled_up(run):
    sim = run("""
        pin = digitalio.DigitalInOut(board.GP15)
        floating = pin.value
        pin.pull = digitalio.Pull.UP
        pulled = pin.value
        time.sleep(0.1)
        print(floating, pulled, pin.value)
    """)
    sim.wait(50)
    sim.board.set_switch(15, True)
    assert printed(sim) == "False True False"


def test_keys_are_debounced_and_queued(run):
    sim = run("""
        keys = keypad.Keys([board.GP14, board.GP15], value_when_pressed=False, debounce_threshold=2)
        time.sleep(0.45)
        event = keypad.Event()
        while keys.events.get_into(event):
            print(event.key_number, event.pressed)
    """)
    sim.wait(70)
    sim.board.set_switch(14, True)
    sim.wait(15)
    sim.board.set_switch(14, False)
    for closed in True, False:
        sim.board.set_switch(15, closed)
        sim.wait(60)
    assert printed(sim) == "1 True\n1 False"


def test_only_boot_py_can_take_hid_and_the_drive_away(run):
    script = "print(len(usb_hid.devices), refusal(usb_hid.disable), refusal(storage.disable_usb_drive))"
    assert printed(run(script)) == "3 RuntimeError RuntimeError"
    assert printed(run(script, boot="import usb_hid; usb_hid.disable()")).startswith("0 ")
    assert (
        printed(run("print(refusal(storage.remount, '/'), refusal(open, 'a', 'w'))"))
        == "RuntimeError OSError"
    )


@pytest.mark.parametrize(
    ("call", "state"), [("disable_usb_drive()", "hidden"), ("remount('/')", "read-only")]
)
def test_a_drive_that_the_board_can_write_to_is_closed_to_the_host(make_sim, call, state):
    script = "with open('log.txt', 'a') as file: file.write('x')"
    sim = make_sim(files={"boot.py": f"import storage; storage.{call}", "code.py": script}, bridge=False)
    sim.power_cycle()
    with pytest.raises(KlikError, match=state):
        sim.save("log.txt", "")
    assert sim.board.files.read("log.txt") == b"xx"


def test_crc32_and_random(run):
    sim = run("""
        import binascii, random
        print(hex(binascii.crc32(b"123456789")), random.getrandbits(0), refusal(random.getrandbits, 33))
    """)
    assert printed(sim) == "0xcbf43926 0 ValueError"
