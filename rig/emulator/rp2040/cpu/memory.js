/** @import { RP2040 } from "rp2040js" */
/** @import { FlashCache } from "../../flash-cache.js" */
/** @import { StoreWatcher } from "../../chip.js" */
import { FLASH, RAM } from "../../addresses.js";

const RAM_BYTES = 264 * 1024;
const ROM_BYTES = 0x4000;

/** Transfers, numbered as Thumb's register-offset instructions number them. */
export const STR = 0;
export const STRH = 1;
export const STRB = 2;
const LDRSB = 3;
export const LDR = 4;
export const LDRH = 5;
export const LDRB = 6;

/** RAM, flash and ROM as the processor sees them. Peripherals are left to rp2040js. */
export class Memory {
  /** Called before each STR or STRB to RAM. @type {StoreWatcher | null} */
  onStore = null;

  /** @param {RP2040} mcu @param {FlashCache} cache */
  constructor(mcu, cache) {
    this.cache = cache;
    this.registers = new Int32Array(mcu.core.registers.buffer);
    this.ram8 = mcu.sram;
    this.ram16 = new Uint16Array(mcu.sram.buffer);
    this.ram32 = new Int32Array(mcu.sram.buffer);
    this.flash8 = mcu.flash;
    this.flash16 = mcu.flash16;
    this.flash32 = new Int32Array(mcu.flash.buffer);
    this.rom16 = new Uint16Array(mcu.bootrom.buffer);
  }

  /** The halfword of code at an address, or -1 where there is none. @param {number} address */
  fetch(address) {
    if (address >> 24 === RAM >> 24) return this.ram16[(address & 0xffffff) >> 1];
    if (address >> 24 === FLASH >> 24) return this.flash16[(address & 0xffffff) >> 1];
    return address >= 0 && address < ROM_BYTES ? this.rom16[address >> 1] : -1;
  }

  /**
   * Loads or stores one register. Returns the cycles that this adds, or 0 if the address is not plain memory.
   * @param {number} kind @param {number} register @param {number} address
   */
  transfer(kind, register, address) {
    const { registers } = this;
    const offset = address & 0xffffff;
    if (address >= RAM && address < RAM + RAM_BYTES) {
      if (kind === LDR) registers[register] = this.ram32[offset >> 2];
      else if (kind >= LDRSB) registers[register] = narrow(kind, this.ram8, this.ram16, offset);
      else if (kind === STRH) this.ram16[offset >> 1] = registers[register];
      else {
        if (this.onStore !== null) this.onStore(kind === STR ? 4 : 1, address, registers[register]);
        if (kind === STR) this.ram32[offset >> 2] = registers[register];
        else this.ram8[offset] = registers[register];
      }
      return 1;
    }
    if (address >> 24 !== FLASH >> 24 || kind < LDRSB) return 0;
    registers[register] =
      kind === LDR ? this.flash32[offset >> 2] : narrow(kind, this.flash8, this.flash16, offset);
    return 1 + this.cache.read(address);
  }

  /** Loads the low registers in `list` from RAM, and returns how many. @param {number} list @param {number} address */
  loadMany(list, address) {
    const first = (address & 0xffffff) >> 2;
    let count = 0;
    for (let rest = list; rest; rest &= rest - 1)
      this.registers[lowestBit(rest)] = this.ram32[first + count++];
    return count;
  }

  /** Stores the registers in `list` to RAM, and returns how many. @param {number} list @param {number} address */
  storeMany(list, address) {
    const first = (address & 0xffffff) >> 2;
    let count = 0;
    for (let rest = list; rest; rest &= rest - 1)
      this.ram32[first + count++] = this.registers[lowestBit(rest)];
    return count;
  }
}

/** @param {number} bits */
const lowestBit = (bits) => 31 - Math.clz32(bits & -bits);

/** @param {number} kind @param {Uint8Array} bytes @param {Uint16Array} halfwords @param {number} offset */
function narrow(kind, bytes, halfwords, offset) {
  if (kind === LDRB) return bytes[offset];
  if (kind === LDRH) return halfwords[offset >> 1];
  return kind === LDRSB ? (bytes[offset] << 24) >> 24 : (halfwords[offset >> 1] << 16) >> 16;
}
