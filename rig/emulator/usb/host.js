/** @import { Chip } from "../chip.js" */
/** @import { Descriptors, Endpoints } from "./enumerate.js" */
import { UsbController } from "./controller.js";
import { enumerate } from "./enumerate.js";
import { writeChanges } from "./storage.js";

/** @typedef {"console" | "data" | "midi"} Stream */

const FRAME_NANOS = 1e6;
const POLL_NANOS = 125e3;
const FIRST_POLL_NANOS = 1.02e6;
const RESET_RECOVERY_NANOS = 20e6;

/** A computer: a frame every millisecond, and one transaction each way per endpoint every 125 µs. */
export class UsbHost {
  /** Set once it has enumerated the device. @type {Descriptors | undefined} */
  descriptors;
  /** @type {Endpoints[]} */
  endpoints = [];
  /** @type {Record<Stream, number[]>} */
  unsent = { console: [], data: [], midi: [] };
  /** An enumeration or a write to the drive, in progress. @type {Generator<void, void> | undefined} */
  job;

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
    mcu.usbCtrl.onUSBEnabled = () => mcu.usbCtrl.resetDevice();
    mcu.usbCtrl.onResetReceived = () => {
      this.endpoints = [];
      this.job = this.#attach();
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

  /** Starts to turn one image of the drive into another. @param {Buffer} before @param {Buffer} after */
  writeDrive(before, after) {
    const drive = this.endpoints.find(({ channel }) => channel === "drive");
    if (!drive || this.job) throw new Error("the drive is not ready");
    this.job = writeChanges(this.device, drive, before, after);
  }

  *#attach() {
    const ready = this.clock.nanos + RESET_RECOVERY_NANOS;
    while (this.clock.nanos < ready) yield;
    Object.assign(this, yield* enumerate(this.device));
  }

  #poll() {
    if (this.job?.next().done) this.job = undefined;
    for (const { channel, input, output } of this.endpoints) {
      if (channel === "drive") continue;
      if (this.unsent[channel].length) this.device.write(output, this.unsent[channel]);
      const bytes = this.reading[channel] && this.device.read(input);
      if (bytes) this.onReceived(channel, bytes);
    }
  }
}
