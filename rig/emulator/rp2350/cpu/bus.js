/** @import { RP2350 } from "rp2350js" */
/** @import { Qmi } from "../qmi.js" */
/** @import { StoreWatcher } from "../../chip.js" */
import { FlashCache } from "../../flash-cache.js";
import { Nvic } from "./nvic.js";

// The regions of memory, by the top bits of an address.
const RAM = 0x2;
const FLASH = 0x1;
const FLASH_OFFSET = 0xffffff;
const CACHED_FLASH = 0x10;
const CACHE_MAINTENANCE = 0x18;
const RAM_OFFSET = 0xfffffff;
const ROM_BYTES = 0x8000;
const APB = 0x4;
const PRIVATE = 0xe;

export const CYCLE_NANOS = 1e9 / 150e6;

/**
 * Memory as the processor sees it, and what each access costs. Values and addresses are signed 32-bit integers.
 * `spent` counts the cycles that the clock has yet to hear of; the processor runs until it reaches `budget`.
 */
export class Bus {
  spent = 0;
  budget = 0;
  cycles = 0;
  nvic = new Nvic();
  /** Called before each store to RAM. @type {StoreWatcher | null} */
  onStore = null;
  fetchedLine = -1;

  /** `qmi` prices the cache's misses. @param {RP2350} mcu @param {Qmi} qmi */
  constructor(mcu, qmi) {
    this.mcu = mcu;
    this.cache = new FlashCache((line) => qmi.readCycles(line, this.cycles + this.spent));
    this.ram = new DataView(mcu.sram.buffer);
    this.flash = new DataView(mcu.flash.buffer);
    this.rom = new DataView(mcu.bootrom.buffer);
  }

  /** Brings the clock up to date, and ends the run so that interrupts and alarms are looked at. */
  settle() {
    const { spent } = this;
    this.cycles += spent;
    this.spent = this.budget = 0;
    this.mcu.clock.tick(spent * CYCLE_NANOS);
  }

  /** @param {number} address */
  fetch(address) {
    if (address >> 28 === RAM) return this.ram.getUint16(address & RAM_OFFSET, true);
    if (address >> 28 !== FLASH) return this.rom.getUint16(address, true);
    if (address >> 3 !== this.fetchedLine) {
      this.fetchedLine = address >> 3;
      this.touchFlash(address);
    }
    return this.flash.getUint16(address & FLASH_OFFSET, true);
  }

  /** @param {number} address @param {number} size */
  load(address, size) {
    let view = this.ram;
    let offset = address & RAM_OFFSET;
    this.spent++;
    if (address >> 28 === FLASH) {
      this.touchFlash(address);
      view = this.flash;
      offset &= FLASH_OFFSET;
    } else if (address >> 28 !== RAM) {
      if (address >>> 0 >= ROM_BYTES) return this.loadRegister(address, size);
      view = this.rom;
    }
    return size === 4
      ? view.getInt32(offset, true)
      : size === 1
        ? view.getUint8(offset)
        : view.getUint16(offset, true);
  }

  /** @param {number} address @param {number} size @param {number} value */
  store(address, size, value) {
    if (this.onStore !== null && address >> 28 === RAM) this.onStore(size, address, value);
    if (address >> 28 !== RAM) this.storeRegister(address, size, value);
    else if (size === 4) this.ram.setInt32(address & RAM_OFFSET, value, true);
    else if (size === 1) this.ram.setUint8(address & RAM_OFFSET, value);
    else this.ram.setUint16(address & RAM_OFFSET, value, true);
  }

  /** @param {number} address */
  touchFlash(address) {
    const { cache } = this;
    this.spent +=
      address >> 24 === CACHED_FLASH ? cache.read(address) : cache.missCycles((address & FLASH_OFFSET) >> 3);
  }

  /** @param {number} address @param {number} size */
  loadRegister(address, size) {
    if (address >> 28 === APB) this.spent++;
    this.settle();
    const aligned = address & ~3;
    const word = address >>> 28 === PRIVATE ? this.nvic.read(aligned) : this.mcu.readUint32(aligned);
    return size === 4 ? word | 0 : (word >> (8 * (address & 3))) & ((1 << (8 * size)) - 1);
  }

  /** @param {number} address @param {number} size @param {number} value */
  storeRegister(address, size, value) {
    if (address >> 24 >= CACHE_MAINTENANCE && address >> 28 === FLASH) {
      this.cache.invalidate(address);
      return;
    }
    if (address >> 28 === APB) this.spent += 3;
    this.settle();
    if (address >>> 28 === PRIVATE) this.nvic.write(address, size, value);
    else if (size === 4) this.mcu.writeUint32(address, value >>> 0);
    else if (size === 2) this.mcu.writeUint16(address >>> 0, value);
    else this.mcu.writeUint8(address >>> 0, value);
  }
}
