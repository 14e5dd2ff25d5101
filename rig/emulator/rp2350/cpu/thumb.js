// The 16-bit instructions, in the order of the Armv8-M manual's encoding tables.
/** @import { Core } from "./core.js" */
import { LR, PC, SP } from "./registers.js";

const PRIMASK = 16;

/** @param {number} bits */
export function countBits(bits) {
  let count = 0;
  for (; bits; bits &= bits - 1) count++;
  return count;
}

/** REV, REV16, RBIT or REVSH. @param {number} kind @param {number} value */
export function reverse(kind, value) {
  const halves = ((value >> 8) & 0x00ff00ff) | ((value & 0x00ff00ff) << 8);
  if (kind === 0) return (halves >>> 16) | (halves << 16);
  if (kind === 1) return halves;
  if (kind === 3) return (halves << 16) >> 16;
  let bits = 0;
  for (let i = 0; i < 32; i++) bits = (bits << 1) | ((value >> i) & 1);
  return bits;
}

/** @param {Core} core @param {number} op */
export function thumb(core, op) {
  const { r } = core;
  const d = op & 7;
  const upper = (op >> 8) & 7;
  const m = r[(op >> 3) & 7];
  const five = (op >> 6) & 31;
  const byte = op & 255;
  switch (op >> 11) {
    case 0:
      r[d] = core.tested(core.shift(0, m, five));
      break;
    case 1:
      r[d] = core.tested(core.shift(1, m, five || 32));
      break;
    case 2:
      r[d] = core.tested(core.shift(2, m, five || 32));
      break;
    case 3: {
      const operand = op & 0x400 ? five & 7 : r[five & 7];
      r[d] = op & 0x200 ? core.add(m, ~operand, 1) : core.add(m, operand, 0);
      break;
    }
    case 4:
      r[upper] = core.tested(byte);
      break;
    case 5:
      core.add(r[upper], ~byte, 1);
      break;
    case 6:
      r[upper] = core.add(r[upper], byte, 0);
      break;
    case 7:
      r[upper] = core.add(r[upper], ~byte, 1);
      break;
    case 8:
      return op & 0x400 ? highRegisters(core, op) : arithmetic(core, five & 15, d, m);
    case 9:
      r[upper] = core.load((r[PC] & ~3) + 4 * byte, 4);
      break;
    case 10:
    case 11:
      return indexed(core, (op >> 9) & 7, d, (m + r[five & 7]) | 0);
    case 12:
      core.store((m + 4 * five) | 0, 4, r[d]);
      break;
    case 13:
      r[d] = core.load((m + 4 * five) | 0, 4);
      break;
    case 14:
      core.store((m + five) | 0, 1, r[d]);
      break;
    case 15:
      r[d] = core.load((m + five) | 0, 1);
      break;
    case 16:
      core.store((m + 2 * five) | 0, 2, r[d]);
      break;
    case 17:
      r[d] = core.load((m + 2 * five) | 0, 2);
      break;
    case 18:
      core.store(r[SP] + 4 * byte, 4, r[upper]);
      break;
    case 19:
      r[upper] = core.load(r[SP] + 4 * byte, 4);
      break;
    case 20:
      r[upper] = (r[PC] & ~3) + 4 * byte;
      break;
    case 21:
      r[upper] = r[SP] + 4 * byte;
      break;
    case 22:
    case 23:
      return miscellaneous(core, op, d, m);
    case 24:
    case 25: {
      const address = r[upper];
      if (op & 0x800) r[upper] += 4 * countBits(byte);
      core.transfer(address, byte, op & 0x800);
      if (!(op & 0x800)) r[upper] += 4 * countBits(byte);
      break;
    }
    case 26:
    case 27:
      if (op >= 0xde00) core.unknown(op);
      if (core.passes((op >> 8) & 15)) core.branch(r[PC] + ((op << 24) >> 23));
      break;
    default:
      core.branch(r[PC] + ((op << 21) >> 20));
  }
}

/** @param {Core} core @param {number} kind @param {number} d @param {number} m */
function arithmetic(core, kind, d, m) {
  const { r } = core;
  switch (kind) {
    case 0:
      r[d] = core.tested(r[d] & m);
      break;
    case 1:
      r[d] = core.tested(r[d] ^ m);
      break;
    case 2:
    case 3:
    case 4:
      r[d] = core.tested(core.shift(kind - 2, r[d], m & 255));
      break;
    case 5:
      r[d] = core.add(r[d], m, core.c);
      break;
    case 6:
      r[d] = core.add(r[d], ~m, core.c);
      break;
    case 7:
      r[d] = core.tested(core.shift(3, r[d], m & 255));
      break;
    case 8:
      core.tested(r[d] & m);
      break;
    case 9:
      r[d] = core.add(0, ~m, 1);
      break;
    case 10:
      core.add(r[d], ~m, 1);
      break;
    case 11:
      core.add(r[d], m, 0);
      break;
    case 12:
      r[d] = core.tested(r[d] | m);
      break;
    case 13:
      r[d] = core.tested(Math.imul(r[d], m));
      break;
    case 14:
      r[d] = core.tested(r[d] & ~m);
      break;
    default:
      r[d] = core.tested(~m);
  }
}

/** ADD, CMP, MOV, BX and BLX. @param {Core} core @param {number} op */
function highRegisters(core, op) {
  const { r } = core;
  const kind = (op >> 8) & 3;
  const d = (op & 7) | ((op >> 4) & 8);
  const m = r[(op >> 3) & 15];
  if (kind === 1) core.add(r[d], ~m, 1);
  else if (kind === 3) {
    if (op & 0x80) r[LR] = core.pc | 1;
    core.jump(m);
  } else if (d === PC) core.jump(kind ? m : (r[d] + m) | 0);
  else r[d] = kind ? m : r[d] + m;
}

/** @param {Core} core @param {number} kind @param {number} d @param {number} address */
function indexed(core, kind, d, address) {
  const { r } = core;
  if (kind < 3) core.store(address, 4 >> kind, r[d]);
  else if (kind === 3) r[d] = (core.load(address, 1) << 24) >> 24;
  else if (kind === 7) r[d] = (core.load(address, 2) << 16) >> 16;
  else r[d] = core.load(address, 4 >> (kind & 3));
}

/** @param {Core} core @param {number} op @param {number} d @param {number} m */
function miscellaneous(core, op, d, m) {
  const { r } = core;
  const variant = (op >> 6) & 3;
  switch ((op >> 8) & 15) {
    case 0:
      r[SP] += (op & 128 ? -4 : 4) * (op & 127);
      break;
    case 1:
    case 3:
    case 9:
    case 11: // CBZ and CBNZ
      if (!r[d] === !(op & 0x800)) core.branch(r[PC] + ((op >> 2) & 0x3e) + ((op >> 3) & 0x40));
      break;
    case 2: {
      const spare = variant & 1 ? 24 : 16;
      r[d] = variant & 2 ? (m << spare) >>> spare : (m << spare) >> spare;
      break;
    }
    case 4:
    case 5: // PUSH
      r[SP] -= 4 * countBits(op & 0x1ff);
      core.transfer(r[SP], (op & 255) | ((op & 256) << 6), 0);
      break;
    case 6: // CPSIE and CPSID
      if (op & 2) core.writeSpecial(PRIMASK, (op >> 4) & 1);
      break;
    case 10:
      r[d] = reverse(variant, m);
      break;
    case 12:
    case 13: {
      // POP
      const address = r[SP];
      r[SP] += 4 * countBits(op & 0x1ff);
      core.transfer(address, (op & 255) | ((op & 256) << 7), 1);
      break;
    }
    case 14:
      throw new Error("breakpoint or panic");
    case 15:
      if (op & 15) core.it = op & 255;
      else core.hint((op >> 4) & 15);
      break;
    default:
      core.unknown(op);
  }
}
