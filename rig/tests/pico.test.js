// The emulator's own checks. tests/pico/test_emulator.py runs them, with UF2 set.
import assert from "node:assert/strict";
import { test } from "node:test";
import { readUf2 } from "../emulator/images.js";
import { Pico, runTogether, wire } from "../emulator/index.js";
import { freeHeap } from "../emulator/inspect/free-heap.js";
import { Profiler } from "../emulator/inspect/profiler.js";

const uf2 = `${process.env.UF2}`;
const isPico2 = readUf2(uf2).board.name === "Pico 2";
const AWAIT_HOST = "import supervisor\nwhile not supervisor.runtime.serial_connected: pass\n";

/** @param {string} code */
const running = (code) => new Pico({ uf2, files: { "code.py": AWAIT_HOST + code } });

// The second scratch register: on a Pico, CircuitPython's `alarm` clears the first at each start.
test("the watchdog's notes and the cause of a reset outlast it, but not a power cut", () => {
  const pico = running(`
import memorymap, microcontroller as m, watchdog
notes = memorymap.AddressRange(start=${isPico2 ? "0x400D8010" : "0x40058010"}, length=4)
starts = notes[0:4][0] + 1
notes[0:4] = bytes([starts, 0, 0, 0])
print("start", starts, str(m.cpu.reset_reason).split(".")[-1])
m.watchdog.timeout = 0.1
if starts == 1: m.watchdog.mode = watchdog.WatchDogMode.RESET
if starts == 2:
    import time; time.sleep(0.1); m.reset()
while True: pass`);
  pico.expect("start 2 WATCHDOG");
  pico.expect("start 3 SOFTWARE");
  const causes = pico.take().resets.map(({ cause }) => cause);
  assert.deepEqual(causes, ["watchdog", "software"]);
  pico.powerCycle();
  pico.expect("start 1 POWER_ON");
});

test("wired boards talk at 1 Mbaud, between UARTs and from PIO", () => {
  const openUart = `
import board, busio, time
uart = busio.UART(board.GP0, board.GP1, baudrate=1000000, timeout=2, receiver_buffer_size=512)
`;
  const caller = running(`${openUart}
time.sleep(0.2)
uart.write(bytes(range(256)))
print("same", uart.read(256) == bytes(range(256)), "end")`);
  const echo = running(`${openUart}
import array, rp2pio
send = array.array("H", [0x9FA0, 0xF727, 0x6001, 0x0642])
pio = rp2pio.StateMachine(send, 8000000, first_out_pin=board.GP6, first_sideset_pin=board.GP6,
    sideset_enable=True, initial_out_pin_state=1, initial_sideset_pin_state=1)
pio.write(uart.read(256))
time.sleep(1)`);
  wire([caller, 0], [echo, 1]);
  wire([echo, 6], [caller, 1]);
  runTogether([caller, echo], 4000, () => caller.output.console.length && caller.output.text.includes("end"));
  assert.match(caller.output.text, /same True end/);
});

test("a snapshot replays exactly", () => {
  const pico = running(`
import board, busio, usb_midi
uart = busio.UART(board.GP0, board.GP1, baudrate=31250)
print("ready")
while True: usb_midi.ports[1].write(uart.read(3))`);
  pico.expect("ready");
  const restore = pico.snapshot();
  const [first, second] = [0, 1].map(() => {
    restore();
    pico.jackIn(1, [0x90, 60, 64]);
    pico.run(5);
    return pico.take().midi;
  });
  assert.deepEqual(first[0].packet, [9, 0x90, 60, 64]);
  assert.deepEqual(second, first);
});

test("the heap and the allocations are seen from outside", () => {
  const pico = running(`import gc
def churn(total=0):
    while True:
        total ^= 1
        pair = (total, total)
kept = bytearray(30000)
gc.collect()
print("free", gc.mem_free(), "bytes")
churn()`);
  pico.expect("bytes");
  pico.run(5);
  assert.ok(Math.abs(freeHeap(pico) - Number(pico.output.text.match(/free (\d+)/)?.[1])) < 128);
  const profiler = new Profiler(pico.chip);
  pico.run(5);
  const [allocating, ...others] = profiler.finish().filter((line) => line.allocations);
  assert.deepEqual([allocating.name, allocating.line, others], ["churn", 7, []]);
  assert.ok(Math.abs(allocating.allocations - allocating.runs) <= 1);
});

test("a file saved over USB reloads the code", () => {
  const pico = running("print('first')");
  pico.expect("first");
  pico.save({ "code.py": "print('second')" });
  pico.expect("second");
});

test("a pad shows its pull-up and its drive", () => {
  const pico = running(`import board, digitalio
pin = digitalio.DigitalInOut(board.GP1)
pin.pull = digitalio.Pull.UP
out = digitalio.DigitalInOut(board.GP2)
out.switch_to_output()
print("ready")
while True: pass`);
  pico.expect("ready");
  assert.deepEqual([pico.chip.pad(1).pullUp, pico.chip.pad(2).pullUp], [true, false]);
  assert.deepEqual([pico.chip.pad(1).milliamps, pico.chip.pad(2).milliamps], [4, 12]);
});

test("a pad's register can be written from Python", () => {
  const pico = running(`import board, busio, memorymap
uart = busio.UART(board.GP0, board.GP1, baudrate=31250)
pad = memorymap.AddressRange(start=${isPico2 ? "0x40038008" : "0x4001C008"}, length=4)
print("before", pad[0:4][0] & 8)
pad[0:4] = bytes([pad[0:4][0] & ~4 | 8, 0, 0, 0])
print("after")
while True: pass`);
  pico.expect("after");
  assert.match(pico.output.text, /before 0/);
  assert.deepEqual(pico.chip.pad(1), { pullUp: true, pullDown: false, milliamps: 4 });
});

test("the board sees the host go and come back", () => {
  const pico = running(`print("ready")
while supervisor.runtime.usb_connected: pass
while not supervisor.runtime.serial_connected or not supervisor.runtime.usb_connected: pass
print("back")`);
  pico.expect("ready");
  assert.equal(pico.host.descriptors?.ports.inputs.length, 1);
  pico.plug(false);
  pico.run(10);
  pico.plug(true);
  pico.expect("back", 500);
  assert.equal(pico.host.enumerations, 2);
});

test("the host never sees a device that drops its pull-up within the debounce", () => {
  const code = `import memorymap, time
usb = memorymap.AddressRange(start=0x50110000, length=0x4000)
usb[0x304C:0x3050] = bytes([0, 0, 1, 0])
time.sleep(0.5)
usb[0x204C:0x2050] = bytes([0, 0, 1, 0])`;
  const pico = new Pico({ uf2, files: { "code.py": code } });
  assert.ok(pico.run(5000, () => pico.host.device.pulledUp));
  pico.run(600);
  assert.equal(pico.host.enumerations, 0);
  pico.run(300);
  assert.equal(pico.host.enumerations, 1);
});

test("a write to the drive overruns a UART's FIFO, which its registers show until they are cleared", () => {
  const pico = running(`import board, busio, memorymap
supervisor.runtime.autoreload = False
uart = busio.UART(board.GP0, board.GP1, baudrate=31250, timeout=1, receiver_buffer_size=4096)
registers = memorymap.AddressRange(start=${isPico2 ? "0x40070000" : "0x40034000"}, length=0x48)
def flags():
    return registers[4:8][0] & 8, registers[0x3C:0x40][1] & 4
print("ready", flags())
count, raised = len(uart.read(3000)), flags()
registers[4:8] = bytes(4)
registers[0x44:0x48] = bytes([0, 4, 0, 0])
print("raised", raised, "cleared", flags(), "got", count, "bytes")`);
  pico.expect("ready");
  pico.jackIn(1, Array(3000).fill(1));
  pico.save({ "notes.txt": "set list" });
  pico.expect("bytes");
  assert.ok(Number(pico.output.text.match(/got (\d+)/)?.[1]) < 2900);
  assert.match(pico.output.text, /ready \(0, 0\).*raised \(8, 4\) cleared \(0, 0\)/s);
});

test("a file that is no UF2 is named", () => {
  assert.throws(() => new Pico({ uf2: process.argv[1] }), /is not a UF2 for the Raspberry Pi Pico or Pico 2/);
});
