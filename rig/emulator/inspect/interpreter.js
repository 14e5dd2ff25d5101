// Reads CircuitPython's own structures out of the emulated memory. A UF2 has no symbols, so each is found by
// its shape, as py/mpstate.h, py/qstr.h and py/bc.h of CircuitPython 10 declare it.
/** @import { Chip } from "../chip.js" */
import { DRIVE_OFFSET, FLASH, RAM } from "../addresses.js";

const BYTES_PER_TABLE_BYTE = 64;
const STATE_BYTES = 4096;

/** @param {number} address */
const inFlash = (address) => address >= FLASH && address < FLASH + DRIVE_OFFSET;

export class Interpreter {
  /** @param {Chip} chip one that is running Python */
  constructor(chip) {
    this.mcu = chip.mcu;
    this.ramEnd = RAM + chip.mcu.sram.length;
    this.firstArea = find(RAM, this.ramEnd, (address) => this.#isArea(address), "heap");
    const isLastPool = (/** @type {number} */ address) =>
      this.inRam(this.word(address)) && this.#isPool(this.word(address));
    this.lastPool = find(this.firstArea - STATE_BYTES, this.firstArea, isLastPool, "table of names");
  }

  /** @param {number} address */
  inRam(address) {
    return address >= RAM && address < this.ramEnd;
  }

  /** The word at an address, or 0 where there is no memory. @param {number} address */
  word(address) {
    return address % 4 === 0 && (this.inRam(address) || inFlash(address)) ? this.mcu.readUint32(address) : 0;
  }

  /** The tables that give each heap block two bits: one for each area of the heap. */
  *allocationTables() {
    for (let area = this.firstArea; area; area = this.word(area))
      yield { start: this.word(area + 4), end: this.word(area + 4) + this.word(area + 8) };
  }

  /** Whether an address is in one of those tables. @param {number} address */
  inAllocationTable(address) {
    for (let area = this.firstArea; area; area = this.word(area)) {
      const offset = address - this.word(area + 4);
      if (offset >= 0 && offset < this.word(area + 8)) return true;
    }
    return false;
  }

  /** The text of an interned string, or undefined past the last. @param {number} qstr */
  name(qstr) {
    let pool = this.word(this.lastPool);
    while (qstr < this.#namesBefore(pool)) pool = this.word(pool);
    const index = qstr - this.#namesBefore(pool);
    if (index >= this.word(pool + 12)) return undefined;
    const text = this.word(pool + 24 + 4 * index);
    const length = this.mcu.readUint8(this.word(pool + 20) + index);
    return String.fromCharCode(...Array.from({ length }, (_, i) => this.mcu.readUint8(text + i)));
  }

  /** The machine code of a built-in function, found by its name in a module's table. @param {string} name */
  builtin(name) {
    let qstr = 0;
    while (![name, undefined].includes(this.name(qstr))) qstr++;
    const code = (/** @type {number} */ entry) => this.word(this.word(entry + 4) + 4);
    const isEntry = (/** @type {number} */ entry) =>
      this.word(entry) === ((qstr << 4) | 6) && this.typeName(this.word(entry + 4)) === "function";
    return code(find(FLASH, FLASH + DRIVE_OFFSET, isEntry, name));
  }

  /** @param {number} object */
  typeName(object) {
    const type = this.word(object);
    return inFlash(type) ? this.name(this.word(type + 4) >>> 16) : undefined;
  }

  /** The file, function and line of a bytecode. @param {number} fun a function object @param {number} ip */
  locate(fun, ip) {
    const code = new Reader(this.mcu, this.word(fun + 12));
    const argumentCount = code.signature();
    const { infoBytes, cells } = code.sizes();
    const infoEnd = code.at + infoBytes;
    const names = this.word(this.word(fun + 4) + 8);
    const [name, file] = [code.number(), 0].map((index) => this.name(this.mcu.readUint16(names + 2 * index)));
    for (let i = 0; i < argumentCount; i++) code.number();
    return { file: `${file}`, name: `${name}`, line: code.line(infoEnd, ip - infoEnd - cells) };
  }

  /** @param {number} pool */
  #namesBefore(pool) {
    return this.word(pool + 4) & 0x7fffffff;
  }

  /** @param {number} pool @returns {boolean} */
  #isPool(pool) {
    const previous = this.word(pool);
    const count = this.word(pool + 12);
    if (!count || count > 0xffff) return false;
    if (!previous) return inFlash(pool) && this.#namesBefore(pool) === 0;
    const follows = this.#namesBefore(pool) === this.#namesBefore(previous) + this.word(previous + 12);
    return follows && this.#isPool(previous);
  }

  /** @param {number} area */
  #isArea(area) {
    const [table, length, finalisers, , start, end] = [1, 2, 3, 4, 5, 6].map((i) => this.word(area + 4 * i));
    return (
      this.inRam(table) && finalisers === table + length + 1 && end - start === length * BYTES_PER_TABLE_BYTE
    );
  }
}

/** @param {number} start @param {number} end @param {(address: number) => boolean} matches @param {string} what */
function find(start, end, matches, what) {
  for (let address = start; address < end; address += 4) if (matches(address)) return address;
  throw new Error(`cannot find CircuitPython's ${what} in memory: the rig knows the layout of version 10`);
}

/** Walks the prelude of a function's bytecode. */
class Reader {
  /** @param {Chip["mcu"]} mcu @param {number} at */
  constructor(mcu, at) {
    this.mcu = mcu;
    this.at = at;
  }

  /** The bytes of one field: all but the last have their top bit set. */
  #field() {
    const bytes = [];
    do bytes.push(this.mcu.readUint8(this.at++));
    while (bytes[bytes.length - 1] & 0x80);
    return bytes;
  }

  number() {
    return this.#field().reduce((value, byte) => (value << 7) | (byte & 0x7f), 0);
  }

  /** How many arguments have names. */
  signature() {
    const [first, ...rest] = this.#field();
    return rest.reduce((count, byte, i) => count + ((byte & 4) << i) + (((byte & 8) >> 3) << i), first & 3);
  }

  sizes() {
    const bytes = this.#field();
    return {
      infoBytes: bytes.reduce((size, byte, i) => size | (((byte & 0x7e) >> 1) << (6 * i)), 0),
      cells: bytes.reduce((count, byte, i) => count | ((byte & 1) << i), 0),
    };
  }

  /** @param {number} end of the line table @param {number} offset into the function's code */
  line(end, offset) {
    let line = 1;
    for (let left = offset; this.at < end; ) {
      const first = this.mcu.readUint8(this.at++);
      const long = first & 0x80;
      left -= first & (long ? 0x0f : 0x1f);
      if (left < 0) break;
      line += long ? ((first << 4) & 0x700) | this.mcu.readUint8(this.at++) : first >> 5;
    }
    return line;
  }
}
