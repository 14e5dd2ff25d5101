"""Run by the `micropython` command: boots the drive in argv[1] over hardware that allocates nothing.

Once every millisecond of its own time it trades a block of 256 bytes for each line with whoever started
it, on stdin and stdout. A block in is a count and bytes; a block out is a count, how many bytes of the
last block in were taken, and bytes. A first block that is not empty is an order: see `obey`.
"""

import gc
import sys
from array import array

import micropython
import vfs

LINES = ("order", "console", "data", "midi", "GP0", "GP4", "GP6", "GP8")
OUT_PIN_OF = {"GP1": "GP0", "GP5": "GP4", "GP7": "GP6", "GP9": "GP8"}
PASSES_A_MS = 6


class Line:
    """Serves as a UART, a serial port or a USB MIDI port."""

    def __init__(self):
        self.incoming, self.outgoing = bytearray(256), bytearray(256)
        self.in_waiting = 0
        self.connected = True
        self.timeout = self.write_timeout = self.ring = None
        self.ring_at = self.bytes_unsent = 0
        self.writing = False

    def readinto(self, buffer, start=-1, count=-1):
        start, count = span(buffer, start, count)
        count = min(count, self.in_waiting)
        for at in range(count):
            buffer[start + at] = self.take()
        return count

    def take(self):
        self.in_waiting -= 1
        self.outgoing[1] += 1
        return self.incoming[self.outgoing[1]]

    def write(self, buffer, start=-1, count=-1):
        start, count = span(buffer, start, count)
        count = min(count, 254 - self.outgoing[0])
        for at in range(count):
            self.outgoing[2 + self.outgoing[0]] = buffer[start + at]
            self.outgoing[0] += 1
        return count

    def reset_input_buffer(self):
        self.in_waiting = 0

    def background_read(self, loop):
        self.ring = loop

    def background_write(self, buffer):
        self.bytes_unsent = self.write(buffer)
        self.writing = True

    def send(self):
        stdout.write(self.outgoing)
        self.outgoing[0] = self.outgoing[1] = 0
        self.bytes_unsent -= 3
        self.writing = self.bytes_unsent > 0

    def receive(self):
        if not stdin.readinto(self.incoming):
            sys.exit()
        self.in_waiting = self.incoming[0]
        while self.ring and self.in_waiting:
            self.ring[self.ring_at] = self.take()
            self.ring_at = (self.ring_at + 1) % len(self.ring)


class PortIn(Line):
    pass


class PortOut:
    def __init__(self, line):
        self.write = line.write


class Pin(str):
    pass


class Things:
    def __init__(self, **things):
        for name, thing in things.items():
            setattr(self, name, thing)


def span(buffer, start, count):
    """Streams take a length, or an offset and a length. A tuple would be made on the heap."""
    SPAN[0] = 0 if count < 0 else start
    SPAN[1] = count if count >= 0 else start if start >= 0 else len(buffer)
    return SPAN


def ticks_ms():
    clock.passes += 1
    if clock.passes % PASSES_A_MS == 0:
        for line in all_lines:
            line.send()
        for line in all_lines:
            line.receive()
        if lines["order"].in_waiting:
            obey(lines["order"].take())
    return (clock.start + clock.passes // PASSES_A_MS) & 0x1FFFFFFF


def obey(order):
    """L locks the heap, M only starts to measure it, and R reports the bytes allocated since."""
    if order == 82:
        used = gc.mem_alloc() - clock.used
        if clock.order == 76:
            micropython.heap_unlock()
        lines["order"].write(str(used).encode())
        return
    clock.order = order
    gc.collect()
    gc.disable()
    clock.used = gc.mem_alloc()
    if order == 76:
        micropython.heap_lock()


def uart(out_pin, _in_pin, **_options):
    return lines[str(out_pin)]


def state_machine(_program, first_in_pin=None, first_out_pin=None, **_options):
    return lines[str(first_out_pin) if first_out_pin else OUT_PIN_OF[str(first_in_pin)]]


class Vector(list):
    """As much of ulab as the velocity curves use."""

    def __add__(self, number):
        return Vector(value + number for value in self)

    def tobytes(self):
        return bytes(array("B", [int(value) for value in self]))


def interp(places, inputs, outputs):
    def at(place):
        right = min([index for index, value in enumerate(inputs) if value >= place] + [len(inputs) - 1])
        if not right or place >= inputs[right]:
            return outputs[right]
        share = (inputs[right] - place) / (inputs[right] - inputs[right - 1])
        return outputs[right] + share * (outputs[right - 1] - outputs[right])

    return Vector(at(place) for place in places)


def nothing(*_arguments, **_options):
    pass


SPAN = [0, 0]
stdin, stdout = sys.stdin.buffer, sys.stdout.buffer
clock = Things(passes=0, used=0, order=0, start=0x1FFFFFFF - 700)
lines = {name: PortIn() for name in LINES}
all_lines = [lines[name] for name in LINES]
pins = {name: Pin(name) for name in LINES[4:] + tuple(OUT_PIN_OF) + ("LED",)}
numpy = Things(
    array=lambda values, dtype=None: Vector(values),
    floor=lambda values: Vector(int(value) for value in values),
    interp=interp,
    linspace=lambda first, last, num: range(num),
    uint8=None,
)
sys.modules.update(
    board=Things(board_id="raspberry_pi_pico", **pins),
    busio=Things(UART=uart),
    digitalio=Things(DigitalInOut=lambda pin: Things(value=False, switch_to_output=nothing)),
    microcontroller=Things(
        Pin=Pin,
        ResetReason=Things(WATCHDOG="watchdog"),
        cpu=Things(reset_reason="power"),
        pin=Things(**{"GPIO" + name[2:]: pin for name, pin in pins.items()}),
        nvm=bytearray(b"\xff" * 4096),
        watchdog=Things(feed=lambda: None),
    ),
    rp2pio=Things(StateMachine=state_machine),
    supervisor=Things(ticks_ms=ticks_ms, runtime=Things(usb_connected=True), set_usb_identification=nothing),
    sys=Things(modules=sys.modules, platform="RP2040"),
    time=Things(monotonic_ns=lambda: clock.passes // PASSES_A_MS * 1_000_000),
    traceback=Things(format_exception=lambda error: []),
    ulab=Things(numpy=numpy),
    usb_cdc=Things(console=lines["console"], data=lines["data"], enable=nothing),
    usb_midi=Things(
        PortIn=PortIn, PortOut=PortOut, ports=(lines["midi"], PortOut(lines["midi"])), set_names=nothing
    ),
    watchdog=Things(WatchDogMode=Things(RESET="reset")),
)

vfs.umount("/")
vfs.mount(vfs.VfsPosix(sys.argv[1]), "/")
sys.path[:] = ["/lib"]
for script in "/boot.py", "/code.py":
    with open(script) as file:
        exec(file.read(), {"__name__": "__main__"})
