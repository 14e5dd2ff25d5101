/** @import { Chip } from "../chip.js" */
import { Interpreter } from "./interpreter.js";

/** @typedef {{ runs: number, us: number, misses: number, allocations: number }} Cost */
/** @typedef {ReturnType<Interpreter["locate"]>} Place */
/** @typedef {Cost & { start: number, place: Place }} Spot */

const LONGEST_FUNCTION = 8192;
const [FREE, HEAD] = [0, 1];

/**
 * Charges time, flash-cache misses and allocations to lines of Python, without changing any of them.
 *
 * Before each bytecode the interpreter stores its address in the frame, right after the frame's function; and
 * the allocator turns a free block into a head in its table. Watching the processor's stores shows both.
 */
export class Profiler {
  /** By bytecode address. @type {Map<number, Spot>} */
  #spots = new Map();
  /** Those too whose code has since left RAM. @type {Spot[]} */
  #all = [];
  /** @type {Map<number, boolean>} */
  #functionTypes = new Map();
  /** @type {Cost} */
  #current = { runs: 0, us: 0, misses: 0, allocations: 0 };
  #since = 0;
  #missesThen = 0;
  #chip;
  #interpreter;
  #ram32;

  /** @param {Chip} chip */
  constructor(chip) {
    this.#chip = chip;
    this.#interpreter = new Interpreter(chip);
    this.#ram32 = new Int32Array(chip.mcu.sram.buffer);
    chip.processor.watchStores((size, address, value) => {
      if (size === 4) this.#wordStored(address, value);
      else if (size === 1) this.#byteStored(address, value);
    });
  }

  /** Stops, and gives the cost of each line that ran. */
  finish() {
    this.#chip.processor.watchStores(null);
    /** @type {Map<string, Cost & Place>} */
    const lines = new Map();
    for (const { place, ...cost } of this.#all) {
      const key = JSON.stringify(place);
      const total = lines.get(key) ?? { ...place, runs: 0, us: 0, misses: 0, allocations: 0 };
      total.runs = Math.max(total.runs, cost.runs);
      total.us += cost.us;
      total.misses += cost.misses;
      total.allocations += cost.allocations;
      lines.set(key, total);
    }
    return [...lines.values()];
  }

  /** @param {number} address @param {number} ip */
  #wordStored(address, ip) {
    if (!this.#interpreter.inRam(ip)) return;
    const { processor, clock, cycleNanos } = this.#chip;
    const ram32 = this.#ram32;
    const fun = ram32[((address & 0xffffff) >> 2) - 1];
    if (!this.#interpreter.inRam(fun)) return;
    const fields = (fun & 0xffffff) >> 2;
    const offset = ip - ram32[fields + 3];
    if (!(offset > 0 && offset < LONGEST_FUNCTION) || !this.#isFunction(fun, ram32[fields])) return;
    // A running generator has the type's name and an address of bytecode too, but no module.
    if (!this.#interpreter.inRam(ram32[fields + 1])) return;

    const now = (clock.nanos + processor.elapsed * cycleNanos) / 1000;
    this.#current.us += now - this.#since;
    this.#current.misses += processor.cache.misses - this.#missesThen;
    this.#since = now;
    this.#missesThen = processor.cache.misses;
    let cost = this.#spots.get(ip);
    if (cost?.start !== ip - offset) {
      const place = this.#interpreter.locate(fun, ip);
      cost = { start: ip - offset, place, runs: 0, us: 0, misses: 0, allocations: 0 };
      this.#spots.set(ip, cost);
      this.#all.push(cost);
    }
    // A new frame stores its first address twice.
    if (cost !== this.#current) cost.runs++;
    this.#current = cost;
  }

  /** @param {number} object @param {number} type */
  #isFunction(object, type) {
    let known = this.#functionTypes.get(type);
    if (known === undefined) {
      known = ["function", "generator"].includes(this.#interpreter.typeName(object) ?? "");
      this.#functionTypes.set(type, known);
    }
    return known;
  }

  /** @param {number} address @param {number} value */
  #byteStored(address, value) {
    if (!this.#interpreter.inAllocationTable(address)) return;
    const before = this.#chip.mcu.readUint8(address);
    for (let shift = 0; shift < 8; shift += 2)
      if (((before >> shift) & 3) === FREE && ((value >> shift) & 3) === HEAD) this.#current.allocations++;
  }
}
