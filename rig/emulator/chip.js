import { RP2040 } from "rp2040js";
import { CYCLE_NANOS, FastCore } from "./cpu/fast-core.js";
import { FLASH } from "./cpu/memory.js";
import { modelFlash } from "./flash.js";
import { bootRom } from "./images.js";
import { pacePio } from "./pio.js";
import { Uart } from "./uart.js";

const MISS_CYCLES = 112;

// rp2040js names a peripheral by the top of its address.
const RESETS = 0x4000c;
const UART0 = 0x40034;
const WATCHDOG = 0x40058;
const CHIP_RESET = 0x40064;

const UART0_RESET_BIT = 22;
const HAD_POWER_ON = 1 << 8;
const HAD_DEBUGGER_RESET = 1 << 20;
const REGULATOR_READY = 0x10b1;
const QSPI_INPUTS = 8;
const BOOTSEL_UP = 2;
const WATCHDOG_TIMER = 1;

/** @typedef {"watchdog" | "software" | "bootloader"} ResetCause */

/** An RP2040 from one reset to the next: rp2040js, with the models that it lacks. */
export class Chip {
  mcu = new RP2040();
  clock = /** @type {import("rp2040js").Simulator["clock"]} */ (this.mcu.clock);
  /** Why it has stopped. @type {ResetCause | undefined} */
  halted;
  /** More than CYCLE_NANOS slows the processor alone, so that a long wait takes less work. */
  cycleNanos = CYCLE_NANOS;
  /** Whether `runUntil` may return in the middle of a flash write, as lockstep needs. */
  punctual = false;
  stalledUntil = 0;

  /** @param {Uint8Array} flash @param {boolean} powerOn false is a debugger's reset */
  constructor(flash, powerOn) {
    const { mcu } = this;
    const ignore = () => {};
    mcu.logger = { debug: ignore, info: ignore, warn: ignore, error: console.error };
    mcu.loadBootrom(bootRom());
    mcu.flash.set(flash);
    mcu.core.PC = FLASH;
    this.powerOn = powerOn;
    this.cpu = new FastCore(mcu, MISS_CYCLES);
    this.uarts = [0, 1].map((index) => new Uart(mcu, index));
    this.#connectUarts();
    this.#modelResets();
    modelFlash(this);
    this.pacers = pacePio(mcu);
    for (const pin of mcu.gpio) pin.setInputValue(true);
  }

  /** The chip after a reset that keeps the power: flash, RAM and the watchdog's notes stay. */
  restarted() {
    const next = new Chip(this.mcu.flash, this.powerOn);
    next.mcu.sram.set(this.mcu.sram);
    next.#watchdog.scratchData.set(this.#watchdog.scratchData);
    next.#watchdog.reason = this.#watchdog.reason;
    return next;
  }

  /** @param {number} nanos on this chip's clock */
  runUntil(nanos) {
    const { clock, cpu, cycleNanos } = this;
    const { core } = this.mcu;
    while (clock.nanos < nanos && !this.halted) {
      const gap = Math.min(nanos, clock["nextAlarm"]?.nanos ?? nanos) - clock.nanos;
      if (this.stalledUntil > clock.nanos) clock.tick(Math.min(gap, this.stalledUntil - clock.nanos));
      else if (core.waiting) {
        if (core.checkForInterrupts()) core.waiting = false;
        else clock.tick(gap);
      } else if (core.interruptsUpdated) clock.tick(core.executeInstruction() * cycleNanos);
      else {
        clock.tick(cpu.run(Math.max(1, Math.ceil(gap / cycleNanos)) | 0) * cycleNanos);
        if (cpu.stuck) clock.tick(core.executeInstruction() * cycleNanos);
      }
    }
  }

  /** Holds the processor while the peripherals go on. @param {number} nanos */
  stall(nanos) {
    if (this.punctual) this.stalledUntil = this.clock.nanos + nanos;
    else this.clock.tick(nanos);
  }

  /** @param {ResetCause} cause */
  halt(cause) {
    this.halted ??= cause;
  }

  /** @param {number} nanos @param {() => void} action */
  after(nanos, action) {
    this.clock.createAlarm(action).schedule(Math.max(0, nanos));
  }

  /** @returns {{ reason: number, scratchData: Uint32Array, alarm: { enable: boolean }, onWatchdogTrigger: () => void }} */
  get #watchdog() {
    return /** @type {any} */ (this.mcu.peripherals[WATCHDOG]);
  }

  #connectUarts() {
    const { peripherals } = this.mcu;
    for (const uart of this.uarts) peripherals[UART0 + 4 * uart.index] = uart;
    const write = peripherals[RESETS].writeUint32.bind(peripherals[RESETS]);
    peripherals[RESETS].writeUint32 = (offset, value) => {
      for (const uart of this.uarts)
        if (offset === 0 && (value >> (UART0_RESET_BIT + uart.index)) & 1) uart.reset();
      write(offset, value);
    };
  }

  #modelResets() {
    const { peripherals, sio } = this.mcu;
    const cause = this.powerOn ? HAD_POWER_ON : HAD_DEBUGGER_RESET;
    peripherals[CHIP_RESET].readUint32 = (offset) => (offset === 8 ? cause : REGULATOR_READY);
    const read = sio.readUint32.bind(sio);
    sio.readUint32 = (offset) => (offset === QSPI_INPUTS ? BOOTSEL_UP : read(offset));
    this.#watchdog.onWatchdogTrigger = () => {
      // Left on, the expired timer would fire for ever at this one instant.
      this.#watchdog.alarm.enable = false;
      this.halt(this.#watchdog.reason === WATCHDOG_TIMER ? "watchdog" : "software");
    };
  }
}
