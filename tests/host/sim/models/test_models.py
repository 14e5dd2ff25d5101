"""The models keep the limits and traps of CircuitPython on a Pico. Each test is a code.py of its own."""

import signal
from textwrap import dedent

import pytest

from circuitklik.sim.runtime import hangs

PRELUDE = """\
import array, board, busio, microcontroller, rp2pio, supervisor, time, usb_cdc, usb_midi
def took(action, *arguments):
    start = time.monotonic_ns()
    action(*arguments)
    return (time.monotonic_ns() - start) // 1_000_000
def refusal(action, *arguments):
    try:
        action(*arguments)
    except Exception as error:
        return type(error).__name__
uart = busio.UART(board.GP0, board.GP1, baudrate=31250, timeout=0, receiver_buffer_size=256)
midi_in, midi_out = usb_midi.ports
buffer = bytearray(48)
print("ready")
time.sleep(0.01)  # for the test to play its part
"""


@pytest.fixture
def run(make_sim):
    """Start a script at the simulator's present time; `printed` then runs it to its end."""

    def run(script):
        sim = make_sim(files={"code.py": "", "boot.py": ""}, bridge=False)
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
