/** @import { RP2040 } from "rp2040js" */
/** @import { FlashCache } from "./flash-cache.js" */
import { Uart } from "./uart.js";

/** @typedef {"watchdog" | "software" | "bootloader"} ResetCause */
/** @typedef {(size: number, address: number, value: number) => void} StoreWatcher */
/** @typedef {{ reason: number, scratchData: Uint32Array, alarm: { enable: boolean }, onWatchdogTrigger: () => void }} Watchdog */
/** The peripherals of either chip: rp2350js is a fork of rp2040js, and shared models use what both have. @typedef {RP2040} Mcu */

/**
 * What differs between the chips in the peripherals that both have. The libraries name a peripheral by the top of
 * its address.
 * @typedef {object} Layout
 * @property {number} cycleNanos
 * @property {number} padAtReset
 * @property {number} resets
 * @property {number} watchdog
 * @property {{ peripheral: number, irq: number, resetBit: number }[]} uarts
 */

/**
 * @typedef {object} Processor
 * @property {FlashCache} cache
 * @property {boolean} inHandler whether it is serving an interrupt
 * @property {boolean} masked whether interrupts are off
 * @property {number} elapsed the cycles that it has run and the clock has yet to hear of
 * @property {(nanos: number) => void} run runs for about this long or less, and moves the clock on
 * @property {(watcher: StoreWatcher | null) => void} watchStores tells of each store to RAM, before it is made
 * @property {(address: number) => number} call runs a C function as a debugger would, and spoils the program's state
 */

/** Where `Processor.call` has a function return to, and how long it waits for that. */
export const RETURN_ADDRESS = 0x100;
export const MOST_CALL_INSTRUCTIONS = 100e6;

const ERASE_NANOS_PER_SECTOR = 45e6;
const PROGRAM_NANOS_PER_PAGE = 400e3;
const WATCHDOG_TIMER = 1;
const DRIVE_MILLIAMPS = [2, 4, 8, 12];

/** A chip from one reset to the next: all that the RP2040 and the RP2350 have in common. */
export class Chip {
  /** Why it has stopped. @type {ResetCause | undefined} */
  halted;
  /** The processor is held until then, by the flash, while the peripherals go on. */
  stalledUntil = 0;
  /** Likewise while it has nothing to do: see main-loop.js. */
  pausedUntil = 0;
  /** The time spent in erasing flash so far. */
  erasingNanos = 0;

  /**
   * @param {Mcu} mcu @param {Layout} layout @param {Uint8Array} flash
   * @param {(chip: Chip) => Processor} makeProcessor
   */
  constructor(mcu, layout, flash, makeProcessor) {
    const ignore = () => {};
    mcu.logger = { debug: ignore, info: ignore, warn: ignore, error: console.error };
    mcu.flash.set(flash);
    this.mcu = mcu;
    this.clock = /** @type {import("rp2040js").Simulator["clock"]} */ (mcu.clock);
    this.cycleNanos = layout.cycleNanos;
    this.watchdog = /** @type {Watchdog} */ (/** @type {unknown} */ (mcu.peripherals[layout.watchdog]));
    this.watchdog.onWatchdogTrigger = () => {
      // Left on, the expired timer would fire for ever at this one instant.
      this.watchdog.alarm.enable = false;
      this.halt(this.resetCause());
    };
    this.processor = makeProcessor(this);
    this.uarts = layout.uarts.map(({ irq }, index) => new Uart(mcu, index, irq, layout.cycleNanos));
    this.#connectUarts(layout);
    for (const pin of mcu.gpio) {
      pin.padValue = layout.padAtReset;
      pin.setInputValue(true);
    }
  }

  /** Why the watchdog's hardware is resetting the chip. @returns {ResetCause} */
  resetCause() {
    return this.watchdog.reason === WATCHDOG_TIMER ? "watchdog" : "software";
  }

  /** Takes over what outlasts a reset that keeps the power: RAM and the watchdog's notes. @param {Chip} before */
  inherit(before) {
    this.mcu.sram.set(before.mcu.sram);
    this.watchdog.scratchData.set(before.watchdog.scratchData);
    this.watchdog.reason = before.watchdog.reason;
  }

  /** @param {number} nanos on this chip's clock */
  runUntil(nanos) {
    const { clock, processor } = this;
    while (clock.nanos < nanos && !this.halted) {
      const gap = Math.min(nanos, clock["nextAlarm"]?.nanos ?? nanos) - clock.nanos;
      const held = Math.max(this.stalledUntil, this.pausedUntil) - clock.nanos;
      if (held > 0) clock.tick(Math.min(gap, held));
      else processor.run(gap);
    }
  }

  /** @param {number} offset @param {number} length */
  eraseFlash(offset, length) {
    const nanos = (length / 4096) * ERASE_NANOS_PER_SECTOR;
    this.mcu.flash.fill(0xff, offset, offset + length);
    this.stalledUntil = this.clock.nanos + nanos;
    this.erasingNanos += nanos;
  }

  /** Programming can only clear bits. @param {number} offset @param {number[]} bytes */
  programFlash(offset, bytes) {
    for (const [at, byte] of bytes.entries()) this.mcu.flash[offset + at] &= byte;
    this.stalledUntil = this.clock.nanos + Math.ceil(bytes.length / 256) * PROGRAM_NANOS_PER_PAGE;
  }

  /** How a pin's pad register is set. @param {number} pin */
  pad(pin) {
    const { pullupEnabled, pulldownEnabled, driveStrength } = this.mcu.gpio[pin];
    return { pullUp: pullupEnabled, pullDown: pulldownEnabled, milliamps: DRIVE_MILLIAMPS[driveStrength] };
  }

  /** @param {ResetCause} cause */
  halt(cause) {
    this.halted ??= cause;
  }

  /** @param {number} nanos @param {() => void} action */
  after(nanos, action) {
    this.clock.createAlarm(action).schedule(Math.max(0, nanos));
  }

  /** @param {Layout} layout */
  #connectUarts(layout) {
    const { peripherals } = this.mcu;
    for (const uart of this.uarts) peripherals[layout.uarts[uart.index].peripheral] = uart;
    const resets = peripherals[layout.resets];
    const write = resets.writeUint32.bind(resets);
    resets.writeUint32 = (offset, value) => {
      for (const uart of this.uarts)
        if (offset === 0 && (value >> layout.uarts[uart.index].resetBit) & 1) uart.reset();
      write(offset, value);
    };
  }
}
