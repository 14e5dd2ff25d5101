/** @import { ResetCause } from "./chip.js" */
/** @import { Files } from "./images.js" */
/** @import { Stream } from "./usb/host.js" */
import { GPIOPinState } from "rp2040js";
import { Chip } from "./chip.js";
import { CYCLE_NANOS } from "./cpu/fast-core.js";
import { DRIVE_BYTES, DRIVE_OFFSET, driveImage, firmwareImage } from "./images.js";
import { FRAME_BITS, frameLevel, MIDI_BIT_NANOS, SerialReader } from "./serial.js";
import { snapshot } from "./snapshot.js";
import { UsbHost } from "./usb/host.js";

const SLICE_NANOS = 100e3;
const LED_PIN = 25;
const DOZE_SLOWDOWN = 25;
const LONGEST_PASS_NANOS = 1e6;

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

/** A Raspberry Pi Pico that runs a real CircuitPython, with a USB host, and a MIDI jack on any pin. */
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
   * @param {string} options.uf2 CircuitPython for the Raspberry Pi Pico
   * @param {string} [options.drive] a folder to copy to CIRCUITPY
   * @param {Files} [options.files] more files, over the folder's
   * @param {boolean} [options.usb] false for a charger in place of the host
   * @param {boolean} [options.powerOn] true adds the second in which CircuitPython waits for the safe-mode button
   */
  constructor({ uf2, drive, files, usb = true, powerOn = false }) {
    this.plugged = usb;
    this.chip = new Chip(Buffer.concat([firmwareImage(uf2), driveImage({ folder: drive, files })]), powerOn);
    this.host = this.#connect();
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
      const stop = Math.min(end - this.epochNanos, this.chip.clock.nanos + SLICE_NANOS);
      this.chip.runUntil(stop);
      if (this.chip.halted) this.#reset(this.chip.halted);
    }
    return Boolean(done?.());
  }

  /** For how long a loop has polled the first UART with no stall, such as an import or a collection. */
  get steadyMs() {
    return this.chip.uarts[0].steadyNanos / 1e6;
  }

  /**
   * Lets a long wait pass for less work, by slowing the processor for as long as it only polls the first UART.
   * @param {number} ms
   */
  doze(ms) {
    this.run(ms, () => {
      const { chip } = this;
      const polling = chip.clock.nanos - chip.uarts[0].polledAt < DOZE_SLOWDOWN * LONGEST_PASS_NANOS;
      chip.cycleNanos = polling ? CYCLE_NANOS * DOZE_SLOWDOWN : CYCLE_NANOS;
    });
    this.chip.cycleNanos = CYCLE_NANOS;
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
    for (const byte of bytes) this.#host.unsent[stream].push(byte);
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
    return (this.epochNanos + this.jackBusyUntil[pin]) / 1000;
  }

  /** Saves files on the drive over USB, and runs until they are written. @param {Files} files */
  save(files) {
    const before = Buffer.from(this.chip.mcu.flash.subarray(DRIVE_OFFSET, DRIVE_OFFSET + DRIVE_BYTES));
    const host = this.#host;
    host.writeDrive(before, driveImage({ base: before, files }));
    if (!this.run(30000, () => !host.job))
      throw new Error("CircuitPython did not finish a write to its drive");
  }

  /** Cuts the power with no warning, and restores it. @param {boolean} usb whether a host is there afterwards */
  powerCycle(usb = this.plugged) {
    this.plugged = usb;
    this.#start(new Chip(this.chip.mcu.flash, true));
  }

  /** Returns a function that brings the board back to this moment, any number of times. */
  snapshot() {
    if (this.host?.job) throw new Error("no snapshot while the host enumerates or writes to the drive");
    return snapshot(this);
  }

  get #host() {
    if (!this.host) throw new Error("no USB host is plugged in");
    return this.host;
  }

  /** @param {ResetCause} cause */
  #reset(cause) {
    this.output.resets.push({ us: this.us, cause });
    const next = this.chip.restarted();
    if (cause === "bootloader") next.stalledUntil = Infinity;
    this.#start(next);
  }

  /** @param {Chip} chip */
  #start(chip) {
    this.epochNanos += this.chip.clock.nanos;
    this.jackBusyUntil = {};
    this.chip = chip;
    this.host = this.#connect();
    for (const listener of this.onStart) listener(chip);
  }

  #connect() {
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
    if (!this.plugged) return undefined;
    return new UsbHost(chip, this.reading, (stream, bytes) => {
      if (stream !== "midi") this.output[stream].push(...bytes);
      else while (bytes.length) this.output.midi.push({ us: this.us, packet: bytes.splice(0, 4) });
    });
  }

  /** @param {number} pin @param {number} byte @param {number} us */
  #jackOut(pin, byte, us) {
    this.output.jacks[pin] ??= [];
    this.output.jacks[pin].push({ us, byte });
  }
}
