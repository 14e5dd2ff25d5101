// The single-precision FPU (rounding to nearest, no exception flags) and the RP2350's own coprocessors.
/** @import { Core } from "./core.js" */
import { PC } from "./registers.js";

const FPSCR = 32;
const DOUBLE_OPERANDS = 34;
const NAN = 0x7fc00000;
const SIGN = 1 << 31;
const SIO = 0xd0000000 | 0;
const RCP_TRUE = 0xa500a500 | 0;
const RCP_FALSE = 0x00c300c3;

/** @param {Core} core @param {number} op @param {number} low */
export function coprocessor(core, op, low) {
  const number = (low >> 8) & 15;
  if (number === 10 || number === 11) float(core, op, low);
  else if (number === 0) gpio(core, op, low);
  else if (number === 4) double(core, op, low);
  else if (number === 7) redundancy(core, op, low);
  else core.unknown(op, low);
}

/** @param {number} op */
const movesTwo = (op) => (op & 0xfe0) === 0xc40;
/** @param {number} op @param {number} low */
const movesOne = (op, low) => (op & 0xf00) === 0xe00 && (low & 0x10) !== 0;

/**
 * The end of an MRC, which sets the flags when it names the PC.
 * @param {Core} core @param {number} low @param {number} value
 */
function deliver(core, low, value) {
  if (low >> 12 === PC) core.flags = value;
  else core.r[low >> 12] = value;
}

/** @param {number} x */
const nearestEven = (x) => (Math.abs(x % 1) === 0.5 ? 2 * Math.round(x / 2) : Math.round(x));
/** @param {number} x */
const nearestAway = (x) => Math.sign(x) * Math.round(Math.abs(x));
const ROUNDINGS = [nearestAway, nearestEven, Math.ceil, Math.floor];
/** @param {number} x @param {number | boolean} signed */
const saturate = (x, signed) =>
  Math.max(signed ? -(2 ** 31) : 0, Math.min(signed ? 2 ** 31 - 1 : 2 ** 32 - 1, x));

/** @param {Core} core @param {number} op @param {number} low */
function float(core, op, low) {
  const { r, floatBits: bits } = core;
  const wide = low & 0x100;
  /** @param {number} four @param {number} one */
  const register = (four, one) => (wide ? 2 * (four & 15) : 2 * (four & 15) + (one & 1));
  const d = register(low >> 12, op >> 6);
  const n = register(op, low >> 7);
  const m = register(low, low >> 5);
  const loads = op & 0x10;
  if (movesTwo(op)) {
    if (loads) [r[low >> 12], r[op & 15]] = [bits[m], bits[m + 1]];
    else bits.set([r[low >> 12], r[op & 15]], m);
  } else if (movesOne(op, low)) {
    const index = (op & 0xe0) === 0xe0 ? FPSCR : wide ? n + ((op >> 5) & 1) : n;
    if (loads) deliver(core, low, bits[index]);
    else bits[index] = r[low >> 12];
  } else if (!(op & 0x200)) {
    const single = (op & 0x120) === 0x100;
    const base = (op & 15) === PC ? r[PC] & ~3 : r[op & 15];
    const moved = base + (op & 0x80 ? 4 : -4) * (low & 255);
    const address = op & 0x100 ? moved : base;
    for (let i = 0; i < (single ? (wide ? 2 : 1) : low & 255); i++) {
      if (loads) bits[d + i] = core.load(address + 4 * i, 4);
      else core.store(address + 4 * i, 4, bits[d + i]);
    }
    if (op & 0x20) r[op & 15] = moved;
  } else if (wide) core.unknown(op, low);
  else if (op & 0x1000) unconditional(core, op, low, d, n, m);
  else if ((op & 0xb0) === 0xb0) unary(core, op, low, d, m);
  else binary(core, op, low, d, n, m);
}

/** @param {Core} core @param {number} d @param {number} value */
function setFloat(core, d, value) {
  if (Number.isNaN(value)) core.floatBits[d] = NAN;
  else core.floats[d] = value;
}

/** @param {Core} core @param {number} op @param {number} low @param {number} d @param {number} n @param {number} m */
function binary(core, op, low, d, n, m) {
  const s = core.floats;
  const sign = low & 0x40 ? -1 : 1;
  const product = sign * s[n] * s[m];
  switch ((op >> 4) & 11) {
    case 0:
      return setFloat(core, d, s[d] + Math.fround(product));
    case 1:
      return setFloat(core, d, -s[d] + Math.fround(product));
    case 2:
      return setFloat(core, d, product);
    case 3:
      return setFloat(core, d, s[n] + sign * s[m]);
    case 8:
      core.spent += 13;
      return setFloat(core, d, s[n] / s[m]);
    case 9:
      return setFloat(core, d, -s[d] + product);
    default:
      return setFloat(core, d, s[d] + product);
  }
}

/** @param {Core} core @param {number} op @param {number} low @param {number} d @param {number} m */
function unary(core, op, low, d, m) {
  const { floats: s, floatBits: bits } = core;
  const other = low & 0x80;
  if (!(low & 0x40)) {
    const byte = ((op & 15) << 4) | (low & 15);
    bits[d] = ((byte & 0x80) << 24) | (byte & 0x40 ? 0x3e000000 : 0x40000000) | ((byte & 0x3f) << 19);
    return;
  }
  const scale = 2 ** (32 - 2 * (low & 15) - ((low >> 5) & 1));
  switch (op & 15) {
    case 0:
      bits[d] = other ? bits[m] & ~SIGN : bits[m];
      break;
    case 1:
      if (other) setFloat(core, d, Math.sqrt(s[m]));
      else bits[d] = bits[m] ^ SIGN;
      break;
    case 4:
    case 5: {
      const b = op & 1 ? 0 : s[m];
      bits[FPSCR] = (s[d] < b ? 0b1000 : s[d] === b ? 0b0110 : s[d] > b ? 0b0010 : 0b0011) << 28;
      break;
    }
    case 6:
      setFloat(core, d, other ? Math.trunc(s[m]) : nearestEven(s[m]));
      break;
    case 7:
      setFloat(core, d, nearestEven(s[m]));
      break;
    case 8:
      s[d] = other ? bits[m] : bits[m] >>> 0;
      break;
    case 12:
    case 13:
      bits[d] = saturate(other ? s[m] : nearestEven(s[m]), op & 1);
      break;
    case 10:
    case 11:
      s[d] = other ? (op & 1 ? bits[d] >>> 0 : bits[d]) / scale : core.unknown(op, low);
      break;
    case 14:
    case 15:
      bits[d] = other ? saturate(s[d] * scale, !(op & 1)) : core.unknown(op, low);
      break;
    default:
      core.unknown(op, low);
  }
}

/**
 * VSEL, VMAXNM and VMINNM, VRINTx, VCVTx.
 * @param {Core} core @param {number} op @param {number} low @param {number} d @param {number} n @param {number} m
 */
function unconditional(core, op, low, d, n, m) {
  const { floats: s, floatBits: bits } = core;
  if (!(op & 0x80)) bits[d] = bits[core.holds([0, 3, 5, 6][(op >> 4) & 3]) ? n : m];
  else if (!(op & 0x30)) {
    const numbers = [s[n], s[m]].filter((x) => !Number.isNaN(x));
    setFloat(core, d, numbers.length ? (low & 0x40 ? Math.min : Math.max)(...numbers) : NaN);
  } else if (op & 4) bits[d] = saturate(ROUNDINGS[op & 3](s[m]), low & 0x80);
  else setFloat(core, d, ROUNDINGS[op & 3](s[m]));
}

/**
 * The three forms that the SDK's gpio_put, gpio_set_dir and gpio_get_out_level compile to, by way of SIO.
 * @param {Core} core @param {number} op @param {number} low
 */
function gpio(core, op, low) {
  const { r } = core;
  const register = SIO + (low & 4 ? 0x30 : 0x10);
  const form = movesTwo(op) ? (op & 0x10) * 16 + (low & 0xfb) : -1;
  if (form === 0x040) {
    const pin = r[low >> 12];
    core.store(register + (r[op & 15] & 1 ? 8 : 16) + 4 * (pin >> 5), 4, 1 << pin);
  } else if (form === 0x101)
    [r[low >> 12], r[op & 15]] = [core.load(register, 4), core.load(register + 4, 4)];
  else core.unknown(op, low);
}

/**
 * The SDK's sequences load operands, take steps, and read a result whose name says what they were for.
 * @param {Core} core @param {number} op @param {number} low
 */
function double(core, op, low) {
  const { r, doubles, floatBits: bits } = core;
  const [x, y] = doubles;
  const kind = (low >> 4) & 15;
  const t = low >> 12;
  if (movesOne(op, low)) {
    const name = low & 0xef;
    if (name === 0x20 && (op & 0x1000 || t !== PC))
      deliver(core, low, 0); // no sequence is under way
    else if (name === 0xa2) deliver(core, low, new Int32Array(Float32Array.of(x).buffer)[0]);
    else if (name === 0x03 || name === 0x23) deliver(core, low, saturate(x, name === 0x03) | 0);
    else core.unknown(op, low);
  } else if (movesTwo(op) && !(op & 0x10)) {
    if (kind === 1 || kind === 8) bits.set([r[t], r[op & 15]], DOUBLE_OPERANDS + 2 * (low & 1));
    else if (kind === 6 || kind === 7) doubles.set([kind === 6 ? r[t] >>> 0 : r[t], 0]);
  } else if (movesTwo(op) && !(low & 15)) {
    const result = { 1: x + y, 3: x - y, 5: x * y, 7: x / y, 9: Math.sqrt(x) }[kind] ?? core.unknown(op, low);
    [r[t], r[op & 15]] = new Int32Array(Float64Array.of(result).buffer);
  }
}

/**
 * The boot ROM's guard against glitches. No check of it ever fails here.
 * @param {Core} core @param {number} op @param {number} low
 */
function redundancy(core, op, low) {
  if (movesTwo(op)) core.salted ||= (low & 0xf0) === 0x80;
  else if (!movesOne(op, low)) throw new Error("the boot ROM panicked");
  else if (op & 0x10) deliver(core, low, (op & 0xe0) === 0x20 ? (core.salted ? RCP_TRUE : RCP_FALSE) : 0);
}
