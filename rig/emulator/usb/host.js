/** @import { Chip } from "../chip.js" */
/** @import { Descriptors, Endpoints } from "./enumerate.js" */
import { UsbController } from "./controller.js";
import { enumerate } from "./enumerate.js";
import { writeChanges } from "./storage.js";

/** @typedef {"console" | "data" | "midi"} Stream */

const FRAME_NANOS = 1e6;
const POLL_NANOS = 125e3;
const FIRST_POLL_NANOS = 1.02e6;
const DEBOUNCE_NANOS = 100e6;
const SUSPEND_NANOS = 3e6;
const RESET_RECOVERY_NANOS = 20e6;

/**
 * A computer: a frame every millisecond, and one transaction each way per endpoint every 125 µs. It enumerates a
 * device whose pull-up has been on for 100 ms, and forgets one whose pull-up drops.
 */
export class UsbHost {
  /** Set once it has enumerated the device. @type {Descriptors | undefined} */
  descriptors;
  /** @type {Endpoints[]} */
  endpoints = [];
  /** @type {Record<Stream, number[]>} */
  unsent = { console: [], data: [], midi: [] };
  /** An enumeration or a write to the drive, in progress. @type {Generator<void, void> | undefined} */
  job;
  plugged = false;
  /** How often it has configured the device since the chip's reset. */
  enumerations = 0;

  /**
   * @param {Chip} chip
   * @param {Record<Stream, boolean>} reading
   * @param {(stream: Stream, bytes: number[]) => void} onReceived
   */
  constructor(chip, reading, onReceived) {
    const { clock, mcu } = chip;
    this.clock = clock;
    this.reading = reading;
    this.onReceived = onReceived;
    this.device = new UsbController(mcu);
    this.debounce = clock.createAlarm(() => mcu.usbCtrl.resetDevice());
    this.suspension = clock.createAlarm(() => this.device.suspend());
    this.device.onPullUp = () => this.#lineChanged();
    mcu.usbCtrl.onResetReceived = () => {
      this.#forget();
      if (this.plugged && this.device.pulledUp) this.job = this.#attach();
    };
    const frame = clock.createAlarm(() => {
      frame.schedule(FRAME_NANOS);
      if (this.descriptors) this.device.startFrame();
    });
    frame.schedule(FRAME_NANOS);
    const poll = clock.createAlarm(() => {
      poll.schedule(POLL_NANOS);
      this.#poll();
    });
    poll.schedule(FIRST_POLL_NANOS);
  }

  /** Puts the cable in or pulls it out, while the board keeps its power. @param {boolean} plugged */
  plug(plugged) {
    if (plugged === this.plugged) return;
    this.plugged = plugged;
    if (!plugged) this.suspension.schedule(SUSPEND_NANOS);
    this.#lineChanged();
  }

  /** Starts to turn one image of the drive into another. @param {Buffer} before @param {Buffer} after */
  writeDrive(before, after) {
    const drive = this.endpoints.find(({ channel }) => channel === "drive");
    if (!drive) throw new Error("the host sees no drive");
    if (this.job) throw new Error("the drive is busy");
    this.job = writeChanges(this.device, drive, before, after);
  }

  #lineChanged() {
    this.#forget();
    if (this.plugged && this.device.pulledUp) this.debounce.schedule(DEBOUNCE_NANOS);
    else this.debounce.cancel();
  }

  #forget() {
    if (this.descriptors) for (const queue of Object.values(this.unsent)) queue.length = 0;
    this.descriptors = this.job = undefined;
    this.endpoints = [];
  }

  *#attach() {
    const ready = this.clock.nanos + RESET_RECOVERY_NANOS;
    while (this.clock.nanos < ready) yield;
    Object.assign(this, yield* enumerate(this.device));
    this.enumerations++;
  }

  #poll() {
    const { job } = this;
    this.job = undefined; // so that one which throws is over
    if (job && !job.next().done) this.job = job;
    for (const { channel, input, output } of this.endpoints) {
      if (channel === "drive") continue;
      if (this.unsent[channel].length) this.device.write(output, this.unsent[channel]);
      const bytes = this.reading[channel] && this.device.read(input);
      if (bytes) this.onReceived(channel, bytes);
    }
  }
}
