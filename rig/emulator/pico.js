/** @import { Chip, ResetCause } from "./chip.js" */
/** @import { Files } from "./images.js" */
/** @import { Stream } from "./usb/host.js" */
import { GPIOPinState } from "rp2040js";
import { DRIVE_OFFSET } from "./addresses.js";
import { driveImage, readFromDrive, readUf2 } from "./images.js";
import { MainLoop } from "./main-loop.js";
import { FRAME_BITS, frameLevel, MIDI_BIT_NANOS, SerialReader } from "./serial.js";
import { snapshot } from "./snapshot.js";
import { UsbHost } from "./usb/host.js";

const SLICE_NANOS = 100e3;
const LONG_SLICE_NANOS = 1e6;
/** @type {Stream[]} */
const STREAMS = ["console", "data", "midi"];
const LED_PIN = 25;

/** What has left the board. Times are microseconds since the Pico was made. */
export class Output {
  /** USB-MIDI event packets, at the host's read. @type {{ us: number, packet: number[] }[]} */
  midi = [];
  /** Bytes by GPIO number, at the end of their stop bit. @type {Record<number, { us: number, byte: number }[]>} */
  jacks = {};
  /** The two serial ports. @type {number[]} */
  console = [];
  /** @type {number[]} */
  data = [];
  /** @type {{ us: number, cause: ResetCause }[]} */
  resets = [];

  get text() {
    return Buffer.from(this.console).toString();
  }
}

/** A Raspberry Pi Pico or Pico 2 that runs a real CircuitPython, with a USB host, and a MIDI jack on any pin. */
export class Pico {
  output = new Output();
  /** Set one false for a host that stops reading. @type {Record<Stream, boolean>} */
  reading = { console: true, data: true, midi: true };
  /** When the present chip came out of reset. */
  epochNanos = 0;
  /** When each input's last byte ends, on the chip's clock. @type {Record<number, number>} */
  jackBusyUntil = {};
  /** Called with each new chip, so that wires outlast a reset. @type {((chip: Chip) => void)[]} */
  onStart = [];

  /**
   * @param {object} options
   * @param {string} options.uf2 CircuitPython, which says by its family ID which board this is
   * @param {string} [options.drive] a folder to copy to CIRCUITPY
   * @param {Files} [options.files] more files, over the folder's
   * @param {boolean} [options.usb] false for a charger in place of the host
   * @param {boolean} [options.powerOn] true adds the second in which CircuitPython waits for the safe-mode button
   */
  constructor({ uf2, drive, files, usb = true, powerOn = false }) {
    const { board, image } = readUf2(uf2);
    this.board = board;
    this.powerOn = powerOn;
    const flash = Buffer.concat([image, driveImage(board.driveBytes, { folder: drive, files })]);
    this.chip = board.makeChip(flash, powerOn);
    this.loop = new MainLoop(this.chip);
    this.host = this.#connect(usb);
  }

  /** Emulated microseconds, counted on through resets. */
  get us() {
    return (this.epochNanos + this.chip.clock.nanos) / 1000;
  }

  /**
   * Runs for a time, or until `done`, which is asked every 100 µs. Returns whether it came true.
   * @param {number} ms @param {() => unknown} [done]
   */
  run(ms, done) {
    const end = this.epochNanos + this.chip.clock.nanos + ms * 1e6;
    while (this.chip.clock.nanos < end - this.epochNanos) {
      if (done?.()) return true;
      if (this.host.job) this.loop.wake();
      for (const stream of STREAMS) if (this.host.unsent[stream].length) this.#noteTraffic(stream);
      const stop = Math.min(
        end - this.epochNanos,
        this.chip.clock.nanos + (done ? SLICE_NANOS : LONG_SLICE_NANOS),
      );
      this.chip.runUntil(stop);
      if (this.chip.halted) this.#reset(this.chip.halted);
    }
    return Boolean(done?.());
  }

  /** For how long the firmware's loop has gone round with no stall, such as an import or a collection. */
  get steadyMs() {
    return this.loop.steadyNanos / 1e6;
  }

  /** Runs until the console has shown some text since the last `take`. @param {string} text */
  expect(text, ms = 20000) {
    let seen = -1;
    const shown = () => {
      const grew = this.output.console.length !== seen;
      seen = this.output.console.length;
      return grew && this.output.text.includes(text);
    };
    if (!this.run(ms, shown)) throw new Error(`no "${text}" within ${ms} ms in:\n${this.output.text}`);
  }

  /** Hands over the output so far, and starts afresh. */
  take() {
    const { output } = this;
    this.output = new Output();
    return output;
  }

  /** Queues bytes from the host: for "midi", event packets of four. @param {Stream} stream @param {Iterable<number>} bytes */
  send(stream, bytes) {
    if (!this.host.plugged) throw new Error("no USB host is plugged in");
    for (const byte of bytes) this.host.unsent[stream].push(byte);
  }

  /**
   * Plays bytes into a pin, after those still on their way. Returns when the last stop bit will end.
   * @param {number} pin @param {ArrayLike<number>} bytes
   */
  jackIn(pin, bytes, bitNanos = MIDI_BIT_NANOS) {
    const { chip } = this;
    const start = Math.max(chip.clock.nanos, this.jackBusyUntil[pin] ?? 0);
    const bits = bytes.length * FRAME_BITS;
    const alarm = chip.clock.createAlarm(() => {
      const bit = Math.round((chip.clock.nanos - start) / bitNanos);
      const byte = bytes[Math.floor(bit / FRAME_BITS)];
      chip.mcu.gpio[pin].setInputValue(frameLevel(byte, bit % FRAME_BITS));
      if (bit % FRAME_BITS === FRAME_BITS - 1) {
        const uart = chip.uarts.find((each) => each.listensOn(pin));
        if (uart) chip.after(bitNanos / 2, () => uart.receive(byte));
      }
      if (bit + 1 < bits) alarm.schedule(start + (bit + 1) * bitNanos - chip.clock.nanos);
    });
    if (bits) alarm.schedule(start - chip.clock.nanos);
    this.jackBusyUntil[pin] = start + bits * bitNanos;
    this.loop.wake(this.jackBusyUntil[pin]);
    return (this.epochNanos + this.jackBusyUntil[pin]) / 1000;
  }

  /**
   * Saves files on the drive over USB, and runs until they are written. CircuitPython erases and programs its flash
   * for that, with interrupts off.
   * @param {Files} files
   */
  save(files) {
    const before = this.#drive;
    this.host.writeDrive(before, driveImage(before, { files }));
    if (!this.run(30000, () => !this.host.job))
      throw new Error("CircuitPython did not finish a write to its drive");
  }

  /** The text of a file on the drive, as far as it has reached the flash. @param {string} name */
  readFile(name) {
    return readFromDrive(this.#drive, name);
  }

  /** Plugs the host in or out, while the board keeps its power. @param {boolean} plugged */
  plug(plugged) {
    this.host.plug(plugged);
    this.loop.wake();
  }

  /** Cuts the power with no warning, and restores it. @param {boolean} usb whether a host is there afterwards */
  powerCycle(usb = this.host.plugged) {
    this.powerOn = true;
    this.#start(this.board.makeChip(this.chip.mcu.flash, true), usb);
  }

  /** Returns a function that brings the board back to this moment, any number of times. */
  snapshot() {
    if (this.host.job) throw new Error("no snapshot while the host enumerates or writes to the drive");
    return snapshot(this);
  }

  get #drive() {
    return Buffer.from(this.chip.mcu.flash.subarray(DRIVE_OFFSET, DRIVE_OFFSET + this.board.driveBytes));
  }

  /** @param {ResetCause} cause */
  #reset(cause) {
    this.output.resets.push({ us: this.us, cause });
    const next = this.board.makeChip(this.chip.mcu.flash, this.powerOn);
    next.inherit(this.chip);
    if (cause === "bootloader") next.stalledUntil = Infinity;
    this.#start(next, this.host.plugged);
  }

  /** @param {Chip} chip @param {boolean} usb */
  #start(chip, usb) {
    this.epochNanos += this.chip.clock.nanos;
    this.jackBusyUntil = {};
    this.chip = chip;
    this.loop = Object.assign(new MainLoop(chip), { dozing: this.loop.dozing });
    this.host = this.#connect(usb);
    for (const listener of this.onStart) listener(chip);
  }

  /** @param {boolean} usb */
  #connect(usb) {
    const { chip } = this;
    for (const uart of chip.uarts) uart.onSent = (byte) => this.#jackOut(uart.outputPin, byte, this.us);
    /** In a property, for snapshots to find. */
    this.readers = chip.mcu.gpio
      .filter((pin) => pin.index !== LED_PIN)
      .map((pin) => {
        const reader = new SerialReader(
          chip.clock,
          () => pin.value !== GPIOPinState.Low,
          (byte) => this.#jackOut(pin.index, byte, this.us + MIDI_BIT_NANOS / 2000),
        );
        pin.addListener((state) => state === GPIOPinState.Low && reader.fell(MIDI_BIT_NANOS));
        return reader;
      });
    const host = new UsbHost(chip, this.reading, (stream, bytes) => {
      this.#noteTraffic(stream);
      if (stream !== "midi") this.output[stream].push(...bytes);
      else while (bytes.length) this.output.midi.push({ us: this.us, packet: bytes.splice(0, 4) });
    });
    host.plug(usb);
    return host;
  }

  /** A bridge and the board greet each other all the time. @param {Stream} stream */
  #noteTraffic(stream) {
    if (stream === "data") this.loop.endPause();
    else this.loop.wake();
  }

  /** @param {number} pin @param {number} byte @param {number} us */
  #jackOut(pin, byte, us) {
    this.loop.wake();
    this.output.jacks[pin] ??= [];
    this.output.jacks[pin].push({ us, byte });
  }
}
