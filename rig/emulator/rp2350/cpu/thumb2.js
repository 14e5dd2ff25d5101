// The 32-bit instructions. `op` and `low` are the two halves. Of the DSP extension, only what CircuitPython uses.
/** @import { Core } from "./core.js" */

import { coprocessor } from "./coprocessors.js";
import { LR, PC } from "./registers.js";
import { countBits, reverse } from "./thumb.js";

const IS_SECURE = 1 << 22;
const BYTE_PATTERNS = [1, 0x00010001, 0x01000100, 0x01010101];

/** @param {Core} core @param {number} op @param {number} low */
export function thumb2(core, op, low) {
  switch ((op >> 9) & 15) {
    case 4:
      return op & 0x40 ? dualOrExclusive(core, op, low) : multiple(core, op, low);
    case 5:
      return withShiftedRegister(core, op, low);
    case 8:
    case 10:
      return low & 0x8000 ? branchOrControl(core, op, low) : withConstant(core, op, low);
    case 9:
    case 11:
      return low & 0x8000 ? branchOrControl(core, op, low) : withPlainConstant(core, op, low);
    case 12:
      return loadOrStore(core, op, low);
    case 13:
      if (!(op & 0x100)) return withRegisters(core, op, low);
      return op & 0x80 ? multiplyLongOrDivide(core, op, low) : multiply(core, op, low);
    default:
      return coprocessor(core, op, low);
  }
}

/** @param {Core} core @param {number} op @param {number} list */
function multiple(core, op, list) {
  const { r } = core;
  const n = op & 15;
  const step = (op & 0x100 ? -4 : 4) * countBits(list);
  const address = op & 0x100 ? r[n] + step : r[n];
  if (op & 0x20) r[n] += step;
  core.transfer(address, list, op & 0x10);
}

/** @param {Core} core @param {number} op @param {number} low */
function dualOrExclusive(core, op, low) {
  const { r } = core;
  const n = op & 15;
  const t = low >> 12;
  const d = (low >> 8) & 15;
  const loads = op & 0x10;
  if (op & 0x120) {
    const base = n === PC ? r[PC] & ~3 : r[n];
    const moved = (base + (op & 0x80 ? 4 : -4) * (low & 255)) | 0;
    const address = op & 0x100 ? moved : base;
    core.transfer(address, 1 << t, loads);
    core.transfer(address + 4, 1 << d, loads);
    if (op & 0x20) r[n] = moved;
  } else if (!(op & 0x80)) {
    if (t === PC)
      r[d] = IS_SECURE; // TT
    else exclusive(core, loads, (r[n] + 4 * (low & 255)) | 0, 4, t, d);
  } else if (!(low & 0xe0)) {
    const size = low & 0x10 ? 2 : 1; // TBB and TBH
    core.jump(r[PC] + 2 * core.load((r[n] + size * r[low & 15]) | 0, size));
  } else {
    const size = 1 << ((low >> 4) & 3);
    if (low & 0x40) exclusive(core, loads, r[n], size, t, low & 15);
    else if (loads) r[t] = core.load(r[n], size);
    else core.store(r[n], size, r[t]);
  }
}

/** @param {Core} core @param {number} loads @param {number} address @param {number} size @param {number} t @param {number} status */
function exclusive(core, loads, address, size, t, status) {
  if (loads) core.r[t] = core.load(address, size);
  else {
    if (core.exclusive) core.store(address, size, core.r[t]);
    core.r[status] = core.exclusive ? 0 : 1;
  }
  core.exclusive = loads !== 0;
}

/** @param {Core} core @param {number} op @param {number} low */
function withShiftedRegister(core, op, low) {
  const carry = core.c;
  const m = core.r[low & 15];
  const kind = (low >> 4) & 3;
  const places = ((low >> 10) & 28) | ((low >> 6) & 3);
  if (places || kind < 3) return compute(core, op, low, core.shift(kind, m, places || (kind && 32)), carry);
  core.c = m & 1; // RRX
  compute(core, op, low, (m >>> 1) | (carry << 31), carry);
}

/** @param {number} op @param {number} low */
const twelveBits = (op, low) => ((op & 0x400) << 1) | ((low >> 4) & 0x700) | (low & 255);

/** @param {Core} core @param {number} op @param {number} low */
function withConstant(core, op, low) {
  const carry = core.c;
  const bits = twelveBits(op, low);
  if (bits < 0x400) compute(core, op, low, Math.imul(bits & 255, BYTE_PATTERNS[bits >> 8]), carry);
  else compute(core, op, low, core.shift(3, 0x80 | (bits & 127), bits >> 7), carry);
}

/**
 * `carry` is C from before the shifter, which has left its own in the core.
 * @param {Core} core @param {number} op @param {number} low @param {number} b @param {number} carry
 */
function compute(core, op, low, b, carry) {
  const { r, n, z, v } = core;
  const a = (op & 15) === PC ? 0 : r[op & 15]; // which makes MOV of ORR, and MVN of ORN
  const d = (low >> 8) & 15;
  let result = 0;
  switch ((op >> 5) & 15) {
    case 0:
      result = a & b;
      break;
    case 1:
      result = a & ~b;
      break;
    case 2:
      result = a | b;
      break;
    case 3:
      result = a | ~b;
      break;
    case 4:
      result = a ^ b;
      break;
    case 6:
      result = low & 0x20 ? (a & ~0xffff) | (b & 0xffff) : (b & ~0xffff) | (a & 0xffff);
      break;
    case 8:
      result = core.add(a, b, 0);
      break;
    case 10:
      result = core.add(a, b, carry);
      break;
    case 11:
      result = core.add(a, ~b, carry);
      break;
    case 13:
      result = core.add(a, ~b, 1);
      break;
    case 14:
      result = core.add(~a, b, 1);
      break;
    default:
      core.unknown(op, low);
  }
  if (d !== PC) r[d] = result;
  if (op & 0x10) core.tested(result);
  else {
    core.n = n;
    core.z = z;
    core.c = carry;
    core.v = v;
  }
}

/** @param {Core} core @param {number} op @param {number} low */
function withPlainConstant(core, op, low) {
  const { r } = core;
  const n = op & 15;
  const d = (low >> 8) & 15;
  const a = n === PC ? r[PC] & ~3 : r[n];
  const bits = twelveBits(op, low);
  const lowest = ((low >> 10) & 28) | ((low >> 6) & 3);
  const last = low & 31;
  switch ((op >> 4) & 31) {
    case 0:
      r[d] = a + bits;
      break;
    case 4:
      r[d] = (n << 12) | bits;
      break;
    case 10:
      r[d] = a - bits;
      break;
    case 12:
      r[d] = (r[d] & 0xffff) | (((n << 12) | bits) << 16);
      break;
    case 20:
      r[d] = (a << (31 - last - lowest)) >> (31 - last);
      break;
    case 28:
      r[d] = (a << (31 - last - lowest)) >>> (31 - last);
      break;
    case 22: {
      // BFI and BFC
      const mask = (-1 >>> (31 - last)) & (-1 << lowest);
      r[d] = (r[d] & ~mask) | (n === PC ? 0 : (a << lowest) & mask);
      break;
    }
    case 16:
    case 18:
    case 24:
    case 26: {
      // SSAT and USAT
      if (op & 0x20 && !lowest) core.unknown(op, low);
      const value = op & 0x20 ? a >> lowest : a << lowest;
      r[d] = Math.max(op & 0x80 ? 0 : -(2 ** last), Math.min(2 ** last - 1, value));
      break;
    }
    default:
      core.unknown(op, low);
  }
}

/** @param {Core} core @param {number} op @param {number} low */
function branchOrControl(core, op, low) {
  const { r } = core;
  const sign = (op << 21) >> 31;
  const j1 = (low >> 13) & 1;
  const j2 = (low >> 11) & 1;
  const near = (low & 0x7ff) << 1;
  if (low & 0x1000) {
    if (low & 0x4000) r[LR] = core.pc | 1;
    const far = (sign << 24) | ((~(j1 ^ sign) & 1) << 23) | ((~(j2 ^ sign) & 1) << 22);
    core.branch(r[PC] + (far | ((op & 0x3ff) << 12) | near));
  } else if ((op & 0x380) !== 0x380) {
    const far = (sign << 20) | (j2 << 19) | (j1 << 18);
    if (core.passes((op >> 6) & 15)) core.branch(r[PC] + (far | ((op & 63) << 12) | near));
  } else if (op >> 4 === 0xf38) core.writeSpecial(low & 255, r[op & 15]);
  else if (op === 0xf3ef) r[(low >> 8) & 15] = core.readSpecial(low & 255);
  else if (op === 0xf3af) core.hint(low & 255);
  else if (op !== 0xf3bf) core.unknown(op, low);
  else if ((low & 0xf0) === 0x20) core.exclusive = false; // CLREX; the rest are barriers
}

/** @param {Core} core @param {number} op @param {number} low */
function loadOrStore(core, op, low) {
  const { r } = core;
  const n = op & 15;
  const t = low >> 12;
  const size = 1 << ((op >> 5) & 3);
  const stored = r[t];
  let address = r[n];
  if (n === PC) address = (address & ~3) + (op & 0x80 ? low & 0xfff : -(low & 0xfff));
  else if (op & 0x80) address = (address + (low & 0xfff)) | 0;
  else if (low & 0x800) {
    const moved = (low & 0x200 ? address + (low & 255) : address - (low & 255)) | 0;
    if (low & 0x400) address = moved;
    if (low & 0x100) r[n] = moved;
  } else address = (address + (r[low & 15] << ((low >> 4) & 3))) | 0;
  if (!(op & 0x10)) core.store(address, size, stored);
  else if (t !== PC) {
    const spare = op & 0x100 ? 32 - 8 * size : 0;
    r[t] = (core.load(address, size) << spare) >> spare;
  } else if (size === 4) core.jump(core.load(address, 4)); // else a preload hint
}

/** @param {Core} core @param {number} op @param {number} low */
function withRegisters(core, op, low) {
  const { r } = core;
  const n = op & 15;
  const d = (low >> 8) & 15;
  const m = r[low & 15];
  const kind = (op >> 4) & 15;
  const variant = (low >> 4) & 3;
  if (kind < 8 && !(low & 0x80)) {
    const carry = core.c;
    r[d] = core.shift(kind >> 1, r[n], m & 255);
    if (kind & 1) core.tested(r[d]);
    else core.c = carry;
  } else if (kind < 6 && !(kind & 2)) {
    const spare = kind & 4 ? 24 : 16; // extend, and perhaps add
    const top = ((m >>> (8 * variant)) | (m << (32 - 8 * variant))) << spare;
    r[d] = (n === PC ? 0 : r[n]) + (kind & 1 ? top >>> spare : top >> spare);
  } else if (kind === 9 && low & 0x80) r[d] = reverse(variant, m);
  else if (kind === 11 && low & 0x80) r[d] = Math.clz32(m);
  else core.unknown(op, low);
}

/** @param {number} value @param {number} top */
const half = (value, top) => (top ? value : value << 16) >> 16;

/** @param {Core} core @param {number} op @param {number} low */
function multiply(core, op, low) {
  const { r } = core;
  const a = r[op & 15];
  const b = r[low & 15];
  const d = (low >> 8) & 15;
  const addend = low >> 12 === PC ? 0 : r[low >> 12];
  const kind = (op >> 4) & 7;
  if (kind === 0) r[d] = low & 0x10 ? addend - Math.imul(a, b) : addend + Math.imul(a, b);
  else if (kind === 1) r[d] = addend + half(a, low & 0x20) * half(b, low & 0x10);
  else if (kind === 5 || kind === 6) {
    const product = BigInt(kind === 5 ? a : -a) * BigInt(b); // SMMLA and SMMLS
    r[d] = addend + Number((product + (low & 0x10 ? 1n << 31n : 0n)) >> 32n);
  } else core.unknown(op, low);
}

/** @param {Core} core @param {number} op @param {number} low */
function multiplyLongOrDivide(core, op, low) {
  const { r } = core;
  const unsigned = op & 0x20;
  const variant = (low >> 4) & 15;
  const bottom = low >> 12;
  const top = (low >> 8) & 15;
  let a = unsigned ? r[op & 15] >>> 0 : r[op & 15];
  let b = unsigned ? r[low & 15] >>> 0 : r[low & 15];
  if (variant === 15) {
    r[top] = b ? a / b : 0;
    core.spent += 2 + ((32 - Math.clz32(b && Math.abs(a / b))) >> 2);
    return;
  }
  let addLow = op & 0x40 ? r[bottom] >>> 0 : 0;
  let addHigh = op & 0x40 ? r[top] : 0;
  if (variant === 6)
    [addLow, addHigh] = [addLow + (addHigh >>> 0), 0]; // UMAAL
  else if (variant >> 2 === 2)
    [a, b] = [half(a, variant & 2), half(b, variant & 1)]; // SMLALxy
  else if (variant) core.unknown(op, low);
  r[bottom] = Math.imul(a, b) + addLow;
  // A double is near enough for the high word, once the exact low word is taken off.
  r[top] = Math.round((a * b + addLow - (r[bottom] >>> 0)) / 2 ** 32) + addHigh;
}
