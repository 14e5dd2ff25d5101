/** @import { RP2040 } from "rp2040js" */
import { BasePeripheral } from "rp2040js";

const DATA = 0x00;
const RECEIVE_STATUS = 0x04;
const FLAGS = 0x18;
const BAUD_INTEGER = 0x24;
const BAUD_FRACTION = 0x28;
const CONTROL = 0x30;
const FIFO_LEVELS = 0x34;
const INTERRUPT_MASK = 0x38;
const RAW_INTERRUPTS = 0x3c;
const MASKED_INTERRUPTS = 0x40;
const CLEAR_INTERRUPTS = 0x44;

const RECEIVE_LEVEL = 1 << 4;
const RECEIVE_TIMEOUT = 1 << 6;
const OVERRUN_INTERRUPT = 1 << 10;
const OVERRUN_STATUS = 1 << 3;
const OVERRUN_IN_DATA = 1 << 11;
const PAD_ISOLATED = 1 << 8;
const FIFO_BYTES = 32;
const UART_FUNCTION = 2;

/** A PL011 with its FIFOs, its pace on the wire, its receive interrupts and its overruns, which the libraries' lack. */
export class Uart extends BasePeripheral {
  /** @type {number[]} */ received = [];
  /** @type {number[]} */ unsent = [];
  /** The byte on the wire. @type {number | undefined} */ sending;
  /** @type {Record<number, number>} */ registers = {};
  interrupts = 0;
  /** Whether bytes have been lost since the last that the FIFO took. */
  losing = false;
  /** Called when the processor looks at the flags. @type {(() => void) | undefined} */ onPoll;
  /** @type {((byte: number) => void) | undefined} */ onStartBit;
  /** @type {((byte: number) => void) | undefined} */ onSent;

  /** @param {RP2040} mcu @param {number} index @param {number} irq @param {number} cycleNanos */
  constructor(mcu, index, irq, cycleNanos) {
    super(mcu, `UART${index}`);
    this.index = index;
    this.irq = irq;
    this.cycleNanos = cycleNanos;
    this.sentAlarm = mcu.clock.createAlarm(() => {
      this.onSent?.(this.sending ?? 0);
      this.sending = undefined;
      this.#sendNext();
    });
    this.timeoutAlarm = mcu.clock.createAlarm(() => {
      if (this.received.length) this.interrupts |= RECEIVE_TIMEOUT;
      this.#signal();
    });
    this.reset();
  }

  reset() {
    this.received = [];
    this.unsent = [];
    this.sending = undefined;
    this.interrupts = 0;
    this.losing = false;
    this.registers = { [CONTROL]: 0x300, [FIFO_LEVELS]: 0x12, [INTERRUPT_MASK]: 0 };
    this.sentAlarm.cancel();
    this.#signal();
  }

  get bitNanos() {
    return (this.registers[BAUD_INTEGER] + this.registers[BAUD_FRACTION] / 64) * 16 * this.cycleNanos;
  }

  /** The GPIO that it sends on, or -1. */
  get outputPin() {
    return this.rp2040.gpio.findIndex(
      ({ outputDisable, padValue }, pin) =>
        pin % 4 === 0 && this.#owns(pin) && !outputDisable && !(padValue & PAD_ISOLATED),
    );
  }

  /** @param {number} pin */
  listensOn(pin) {
    return pin % 4 === 1 && this.#owns(pin) && this.rp2040.gpio[pin].inputEnable;
  }

  /** Takes a byte off the wire. A full FIFO loses it, and says so in three places. @param {number} byte */
  receive(byte) {
    if (!this.#enabled) return;
    const full = this.received.length === FIFO_BYTES;
    if (full) {
      this.registers[RECEIVE_STATUS] = OVERRUN_STATUS;
      this.interrupts |= OVERRUN_INTERRUPT;
    } else if (this.received.push(this.losing ? byte | OVERRUN_IN_DATA : byte) === this.#level)
      this.interrupts |= RECEIVE_LEVEL;
    this.losing = full;
    this.timeoutAlarm.schedule(32 * this.bitNanos);
    this.#signal();
  }

  /** @param {number} address */
  readUint32(address) {
    const offset = address & 0xfff;
    if (offset === DATA) return this.#take();
    if (offset === FLAGS) return this.#poll();
    if (offset === RAW_INTERRUPTS) return this.interrupts;
    if (offset === MASKED_INTERRUPTS) return this.interrupts & this.registers[INTERRUPT_MASK];
    return this.registers[offset] ?? 0;
  }

  /** @param {number} offset @param {number} value */
  writeUint32(offset, value) {
    if (offset === DATA) {
      if (this.unsent.length < FIFO_BYTES) this.unsent.push(value & 255);
      this.#sendNext();
    } else if (offset === CLEAR_INTERRUPTS) this.interrupts &= ~this.rawWriteValue;
    else this.registers[offset] = offset === RECEIVE_STATUS ? 0 : value;
    this.#signal();
  }

  /** @param {number} pin */
  #owns(pin) {
    return this.rp2040.gpio[pin].functionSelect === UART_FUNCTION && (((pin + 4) >> 3) & 1) === this.index;
  }

  get #enabled() {
    return this.registers[CONTROL] & 1;
  }

  get #level() {
    return [4, 8, 16, 24, 28][(this.registers[FIFO_LEVELS] >> 3) & 7];
  }

  #poll() {
    this.onPoll?.();
    const busy = this.sending === undefined ? 0 : 1 << 3;
    const receiveEmpty = this.received.length ? 0 : 1 << 4;
    const sendFull = this.unsent.length < FIFO_BYTES ? 0 : 1 << 5;
    const receiveFull = this.received.length < FIFO_BYTES ? 0 : 1 << 6;
    const sendEmpty = this.unsent.length ? 0 : 1 << 7;
    return busy | receiveEmpty | sendFull | receiveFull | sendEmpty;
  }

  #take() {
    const byte = this.received.shift() ?? 0;
    if (this.received.length < this.#level) this.interrupts &= ~RECEIVE_LEVEL;
    if (!this.received.length) this.interrupts &= ~RECEIVE_TIMEOUT;
    this.#signal();
    return byte;
  }

  #sendNext() {
    if (this.sending !== undefined || !this.#enabled) return;
    this.sending = this.unsent.shift();
    if (this.sending === undefined) return;
    this.sentAlarm.schedule(10 * this.bitNanos);
    this.onStartBit?.(this.sending);
  }

  #signal() {
    this.rp2040.setInterrupt(this.irq, !!(this.interrupts & this.registers[INTERRUPT_MASK]));
  }
}
