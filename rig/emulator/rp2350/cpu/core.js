/** @import { RP2350 } from "rp2350js" */
/** @import { Qmi } from "../qmi.js" */

import { Bus } from "./bus.js";
import { THREAD } from "./nvic.js";
import { LR, PC, SP } from "./registers.js";
import { thumb } from "./thumb.js";
import { thumb2 } from "./thumb2.js";

/** @typedef {{ irq: number, sp: number, it: number, floatBits: Int32Array }} Handler */

const FIRST_WIDE = 0xe800;
const STACKED = [0, 1, 2, 3, 12, LR];
const EXCEPTION_RETURN = 0xfffffff9 | 0;
const EXCEPTION_CYCLES = 10;
export const SPECIAL = { msp: 8, primask: 16, basepri: 17, basepriMax: 18 };

/** @param {number} op */
const isComparison = (op) => op >> 11 === 0b00101 || (op >> 8 === 0x42 && op >> 6 !== 0b0100001001);

/** A Cortex-M33 that stays secure and privileged, on its main stack. What would fault throws. */
export class Core extends Bus {
  /** While an instruction runs, r[PC] is what it reads as the PC, and `pc` is where to go next. */
  r = new Int32Array(16);
  pc = 0;
  // The flags: N is n < 0, Z is z === 0, C is c === 1, V is v < 0.
  n = 0;
  z = 1;
  c = 0;
  v = 0;
  /** The conditions left of an IT block. */
  it = 0;
  special = new Int32Array(256);
  exclusive = false;
  event = false;
  /** '', 'interrupt' or 'event'. */
  waitingFor = "";
  /** The interrupts being handled, innermost last, each with the coprocessors' state to go back to. */
  handlers = /** @type {Handler[]} */ ([]);
  /** S0 to S31, then the FPU's flags and the double coprocessor's two operands. */
  floatBits = new Int32Array(38);
  floats = new Float32Array(this.floatBits.buffer, 0, 32);
  doubles = new Float64Array(this.floatBits.buffer, 34 * 4, 2);
  salted = false;

  /** @param {RP2350} mcu @param {Qmi} qmi */
  constructor(mcu, qmi) {
    super(mcu, qmi);
    this.r[SP] = this.rom.getInt32(0, true);
    this.pc = this.rom.getInt32(4, true) & ~1;
  }

  /**
   * Runs for about this many cycles, or up to the first access to a peripheral, and moves the clock on.
   * @param {number} cycles
   */
  run(cycles) {
    this.budget = cycles;
    this.takeInterrupt();
    if (this.waitingFor) this.spent = cycles;
    while (this.spent < this.budget) this.step();
    this.settle();
  }

  step() {
    const at = this.pc;
    const op = this.fetch(at);
    this.r[PC] = at + 4;
    this.pc = op < FIRST_WIDE ? at + 2 : at + 4;
    this.spent++;
    if (this.it) this.stepInBlock(at, op);
    else if (op < FIRST_WIDE) thumb(this, op);
    else thumb2(this, op, this.fetch(at + 2));
  }

  /** @param {number} at @param {number} op */
  stepInBlock(at, op) {
    const { it, n, z, c, v } = this;
    this.it = it & 7 ? (it & 0xe0) | ((it << 1) & 0x1f) : 0;
    if (!this.passes(it >> 4)) return;
    if (op >= FIRST_WIDE) return thumb2(this, op, this.fetch(at + 2));
    thumb(this, op);
    if (op >= 0x4400 || isComparison(op)) return;
    // In a block, 16-bit arithmetic leaves the flags alone.
    this.n = n;
    this.z = z;
    this.c = c;
    this.v = v;
  }

  /** @param {number} condition */
  passes(condition) {
    return this.holds(condition >> 1) !== ((condition & 1) === 1);
  }

  /** @param {number} test */
  holds(test) {
    switch (test) {
      case 0:
        return this.z === 0;
      case 1:
        return this.c === 1;
      case 2:
        return this.n < 0;
      case 3:
        return this.v < 0;
      case 4:
        return this.c === 1 && this.z !== 0;
      case 5:
        return (this.n ^ this.v) >= 0;
      case 6:
        return (this.n ^ this.v) >= 0 && this.z !== 0;
      default:
        return true;
    }
  }

  get flags() {
    return (this.n & (1 << 31)) | (this.z ? 0 : 1 << 30) | (this.c << 29) | ((this.v >>> 31) << 28);
  }

  /** @param {number} value */
  set flags(value) {
    this.n = value | 0;
    this.z = ~value & (1 << 30);
    this.c = (value >> 29) & 1;
    this.v = value << 3;
  }

  /** Sets N and Z by a result, and gives it back. @param {number} result */
  tested(result) {
    this.n = this.z = result;
    return result;
  }

  /**
   * a + b + carry, with all four flags. To subtract, add ~b and a carry.
   * @param {number} a @param {number} b @param {number} carry
   */
  add(a, b, carry) {
    const sum = (a + b + carry) | 0;
    this.c = ((a & b) | ((a | b) & ~sum)) >>> 31;
    this.v = (a ^ sum) & (b ^ sum);
    this.n = this.z = sum;
    return sum;
  }

  /**
   * LSL, LSR, ASR or ROR by 0 to 255 places, with the carry.
   * @param {number} kind @param {number} value @param {number} places
   */
  shift(kind, value, places) {
    if (places === 0) return value;
    if (kind === 3) {
      const rotated = (value >>> places) | (value << -places);
      this.c = rotated >>> 31;
      return rotated;
    }
    if (places > 32) value = kind === 2 ? value >> 31 : 0;
    const allButOne = kind === 0 ? value << (places - 1) : value >> (places - 1);
    this.c = kind === 0 ? allButOne >>> 31 : allButOne & 1;
    if (kind === 1) return ((value >>> (places - 1)) >>> 1) | 0;
    return kind === 0 ? allButOne << 1 : allButOne >> 1;
  }

  /** @param {number} address */
  branch(address) {
    this.pc = address & ~1;
    this.spent++;
  }

  /** A branch to a computed address, which may end a handler. @param {number} address */
  jump(address) {
    this.spent++;
    if (address >> 8 === -1) this.returnFromInterrupt();
    else this.branch(address);
  }

  /**
   * Loads or stores a list of registers upward from an address.
   * @param {number} address @param {number} list @param {number} loads
   */
  transfer(address, list, loads) {
    const { r } = this;
    for (; list; list &= list - 1, address += 4) {
      const i = 31 - Math.clz32(list & -list);
      if (!loads) {
        this.spent++;
        this.store(address, 4, r[i]);
      } else if (i === PC) this.jump(this.load(address, 4));
      else r[i] = this.load(address, 4);
    }
  }

  /** @param {number} kind */
  hint(kind) {
    if (kind === 4) this.event = true;
    else if (kind === 2 && this.event) this.event = false;
    else if (kind === 2 || kind === 3) {
      this.waitingFor = kind === 2 ? "event" : "interrupt";
      this.budget = 0;
    }
  }

  /** @param {number} number */
  readSpecial(number) {
    if (number === SPECIAL.msp) return this.r[SP];
    if (number > SPECIAL.msp) return this.special[number === SPECIAL.basepriMax ? SPECIAL.basepri : number];
    const exception = this.handlers.length ? 16 + this.handlers[this.handlers.length - 1].irq : 0;
    return (number & 4 ? 0 : this.flags) | (number & 1 ? exception : 0);
  }

  /** @param {number} number @param {number} value */
  writeSpecial(number, value) {
    const { special, nvic } = this;
    if (number < 4) this.flags = value;
    else if (number === SPECIAL.msp) this.r[SP] = value;
    else if (number !== SPECIAL.basepriMax) special[number] = value;
    else if (value && value < (special[SPECIAL.basepri] || THREAD)) special[SPECIAL.basepri] = value;
    if (nvic.next(THREAD) >= 0) this.budget = 0;
  }

  takeInterrupt() {
    const { nvic, r, handlers, special } = this;
    const running = handlers.length ? nvic.priority(handlers[handlers.length - 1].irq) : THREAD;
    const irq = nvic.next(Math.min(running, special[SPECIAL.basepri] || THREAD));
    if (irq < 0) return;
    if (this.waitingFor === "interrupt") this.waitingFor = "";
    if (special[SPECIAL.primask] & 1) return;
    handlers.push({ irq, sp: r[SP], it: this.it, floatBits: this.floatBits.slice() });
    r[SP] = (r[SP] - 32) & ~7;
    const frame = [...STACKED.map((i) => r[i]), this.pc, this.flags];
    for (const [i, word] of frame.entries()) this.store(r[SP] + 4 * i, 4, word);
    r[LR] = EXCEPTION_RETURN;
    this.branch(this.load(nvic.begin(irq), 4));
    this.it = 0;
    this.exclusive = false;
    this.waitingFor = "";
    this.spent += EXCEPTION_CYCLES;
  }

  returnFromInterrupt() {
    const { r } = this;
    const { irq, sp, it, floatBits } = /** @type {Handler} */ (this.handlers.pop());
    for (const [i, register] of STACKED.entries()) r[register] = this.load(r[SP] + 4 * i, 4);
    this.branch(this.load(r[SP] + 24, 4));
    this.flags = this.load(r[SP] + 28, 4);
    r[SP] = sp;
    this.it = it;
    this.floatBits.set(floatBits);
    this.nvic.end(irq);
    this.exclusive = false;
    this.event = true;
    this.budget = 0;
  }

  /** @param {number[]} halves @returns {never} */
  unknown(...halves) {
    throw new Error(`no model of the instruction ${halves.map((half) => half.toString(16)).join(" ")}`);
  }
}
