const ENABLE = 0x100;
const DISABLE = 0x180;
const PEND = 0x200;
const UNPEND = 0x280;
const PRIORITIES = 0x400;
const VECTOR_TABLE = 0xd08;
const SYSTEM_CONTROL_SPACE = 0xe000e;

/** The priority of code that is no handler: below all others. */
export const THREAD = 0x100;

/** The interrupt controller. The other system registers only keep what is written to them. */
export class Nvic {
  registers = new DataView(new ArrayBuffer(0x1000));
  // One bit for each of the 52 interrupts.
  lines = new Int32Array(2);
  enabled = new Int32Array(2);
  pending = new Int32Array(2);
  active = new Int32Array(2);

  /** @param {number} irq @param {boolean} high */
  setLine(irq, high) {
    const bank = irq >> 5;
    const bit = 1 << irq;
    if (high && !(this.lines[bank] & this.active[bank] & bit)) this.pending[bank] |= bit;
    this.lines[bank] = high ? this.lines[bank] | bit : this.lines[bank] & ~bit;
  }

  /** @param {number} irq */
  priority(irq) {
    return this.registers.getUint8(PRIORITIES + irq) & 0xf0;
  }

  /** The most urgent pending interrupt that beats this priority, or -1. @param {number} priority */
  next(priority) {
    let best = -1;
    for (let bank = 0; bank < 2; bank++) {
      for (let bits = this.pending[bank] & this.enabled[bank]; bits; bits &= bits - 1) {
        const irq = 32 * bank + 31 - Math.clz32(bits & -bits);
        if (this.priority(irq) >= priority) continue;
        best = irq;
        priority = this.priority(irq);
      }
    }
    return best;
  }

  /** Marks an interrupt as being handled, and gives the address of its vector. @param {number} irq */
  begin(irq) {
    this.pending[irq >> 5] &= ~(1 << irq);
    this.active[irq >> 5] |= 1 << irq;
    return this.registers.getInt32(VECTOR_TABLE, true) + 4 * (16 + irq);
  }

  /** @param {number} irq */
  end(irq) {
    this.active[irq >> 5] &= ~(1 << irq);
    this.pending[irq >> 5] |= this.lines[irq >> 5] & (1 << irq);
  }

  /** @param {number} address */
  read(address) {
    if (address >>> 12 !== SYSTEM_CONTROL_SPACE) return 0;
    const group = address & 0xff8;
    const bank = (address >> 2) & 1;
    if (group === ENABLE || group === DISABLE) return this.enabled[bank];
    if (group === PEND || group === UNPEND) return this.pending[bank];
    return this.registers.getInt32(address & 0xfff, true);
  }

  /** @param {number} address @param {number} size @param {number} value */
  write(address, size, value) {
    if (address >>> 12 !== SYSTEM_CONTROL_SPACE) return;
    const group = address & 0xff8;
    const bank = (address >> 2) & 1;
    if (group === ENABLE) this.enabled[bank] |= value;
    else if (group === DISABLE) this.enabled[bank] &= ~value;
    else if (group === PEND) this.pending[bank] |= value;
    else if (group === UNPEND) this.pending[bank] &= ~value | (this.lines[bank] & ~this.active[bank]);
    else for (let i = 0; i < size; i++) this.registers.setUint8((address & 0xfff) + i, value >> (8 * i));
  }
}
