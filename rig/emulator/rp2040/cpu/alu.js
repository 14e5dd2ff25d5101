/** The arithmetic of ARMv6-M on signed 32-bit integers, with its condition flags as 0 or 1. */
export class Alu {
  negative = 0;
  zero = 0;
  carry = 0;
  overflow = 0;

  /** Sets N and Z from a result, and returns it. @param {number} result */
  test(result) {
    this.negative = result >>> 31;
    this.zero = result === 0 ? 1 : 0;
    return result;
  }

  /** A subtraction is `add(a, ~b, 1)`. @param {number} a @param {number} b @param {number} carry */
  add(a, b, carry) {
    const sum = (((a + b) | 0) + carry) | 0;
    this.carry = ((a & b) | ((a | b) & ~sum)) >>> 31;
    this.overflow = ((a ^ sum) & (b ^ sum)) >>> 31;
    return this.test(sum);
  }

  /** @param {number} value @param {number} bits */
  shiftLeft(value, bits) {
    if (bits) this.carry = bits > 32 ? 0 : (value >>> (32 - bits)) & 1;
    return this.test(bits > 31 ? 0 : value << bits);
  }

  /** @param {number} value @param {number} bits */
  shiftRight(value, bits) {
    if (bits) this.carry = bits > 32 ? 0 : (value >>> (bits - 1)) & 1;
    return this.test(bits > 31 ? 0 : (value >>> bits) | 0);
  }

  /** @param {number} value @param {number} bits */
  shiftRightSigned(value, bits) {
    if (bits) this.carry = (value >> (bits > 32 ? 31 : bits - 1)) & 1;
    return this.test(value >> Math.min(bits, 31));
  }

  /**
   * The new value of `a` after a two-register operation other than ROR.
   * @param {number} operation @param {number} a @param {number} b
   */
  operate(operation, a, b) {
    switch (operation) {
      case 0b0000: // AND
        return this.test(a & b);
      case 0b0001: // EOR
        return this.test(a ^ b);
      case 0b0010: // LSL
        return this.shiftLeft(a, b & 255);
      case 0b0011: // LSR
        return this.shiftRight(a, b & 255);
      case 0b0100: // ASR
        return this.shiftRightSigned(a, b & 255);
      case 0b0101: // ADC
        return this.add(a, b, this.carry);
      case 0b0110: // SBC
        return this.add(a, ~b, this.carry);
      case 0b1000: // TST
        this.test(a & b);
        return a;
      case 0b1001: // NEG
        return this.add(0, ~b, 1);
      case 0b1010: // CMP
        this.add(a, ~b, 1);
        return a;
      case 0b1011: // CMN
        this.add(a, b, 0);
        return a;
      case 0b1100: // ORR
        return this.test(a | b);
      case 0b1101: // MUL
        return this.test(Math.imul(a, b));
      case 0b1110: // BIC
        return this.test(a & ~b);
      default: // MVN
        return this.test(~b);
    }
  }

  /** Whether a branch is taken. @param {number} condition */
  holds(condition) {
    const flags = (this.negative << 3) | (this.zero << 2) | (this.carry << 1) | this.overflow;
    return (FLAGS_THAT_MEET[condition] >> flags) & 1;
  }
}

/** For each condition, bit NZCV is set where those flags meet it. Odd conditions negate the one before. */
const FLAGS_THAT_MEET = (() => {
  const [n, z, c, v] = [0xff00, 0xf0f0, 0xcccc, 0xaaaa];
  const even = [z, c, n, v, c & ~z, ~(n ^ v), ~(n ^ v) & ~z];
  return Uint16Array.from(even.flatMap((mask) => [mask, ~mask]));
})();

/** SXTH, SXTB, UXTH or UXTB. @param {number} kind @param {number} value */
export function extend(kind, value) {
  if (kind === 0) return (value << 16) >> 16;
  if (kind === 1) return (value << 24) >> 24;
  return value & (kind === 2 ? 0xffff : 0xff);
}

/** How far a BL jumps. @param {number} first @param {number} second its two halfwords */
export function linkOffset(first, second) {
  const sign = (first >> 10) & 1;
  const high = ((~((second >> 13) ^ sign) & 1) << 23) | ((~((second >> 11) ^ sign) & 1) << 22);
  return (-sign << 24) | high | ((first & 1023) << 12) | ((second & 2047) << 1);
}
