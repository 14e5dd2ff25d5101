/** @import { RP2040 } from "rp2040js" */
/** @import { FlashCache } from "../../flash-cache.js" */
import { FLASH, RAM } from "../../addresses.js";
import { Alu, extend, linkOffset } from "./alu.js";
import { LDR, LDRB, LDRH, Memory, STR, STRB, STRH } from "./memory.js";

const SP = 13;
const LR = 14;
const PC = 15;
const ROR = 0b0111;
const BITS_SET = Uint8Array.from({ length: 512 }, (_, bits) => bits.toString(2).replaceAll("0", "").length);

/**
 * Runs plain Thumb instructions much faster than rp2040js's own core, at that core's cycle counts plus the
 * flash cache's. It stops before anything else: a peripheral, an exception return, a rare instruction.
 */
export class FastCore {
  alu = new Alu();
  /** Whether the last run stopped at an instruction that rp2040js must execute. */
  stuck = false;
  /** The cycles of the present run, as of its last load or store. */
  elapsed = 0;

  /** @param {RP2040} mcu @param {FlashCache} cache */
  constructor(mcu, cache) {
    this.core = mcu.core;
    this.cache = cache;
    this.memory = new Memory(mcu, this.cache);
  }

  /** Runs for about `budget` cycles, and returns how many it took. @param {number} budget */
  run(budget) {
    const { core, alu } = this;
    alu.negative = core.N ? 1 : 0;
    alu.zero = core.Z ? 1 : 0;
    alu.carry = core.C ? 1 : 0;
    alu.overflow = core.V ? 1 : 0;
    const cycles = this.execute(budget);
    core.N = alu.negative === 1;
    core.Z = alu.zero === 1;
    core.C = alu.carry === 1;
    core.V = alu.overflow === 1;
    core.cycles += cycles;
    return cycles;
  }

  /**
   * One loop and one switch, since a call per instruction would halve the speed. A case that jumps ends in
   * `continue`; one that touches memory sets `kind` and `address` for the code after the switch.
   * @param {number} budget
   */
  execute(budget) {
    const { alu, cache, memory } = this;
    const { registers: r, ram16, ram32, flash16 } = memory;
    let pc = r[PC] & ~1;
    let cycles = 0;
    let cacheLine = -1;
    this.stuck = true;
    running: for (;;) {
      if (cycles >= budget) {
        this.stuck = false;
        break;
      }
      let op = 0;
      if (pc >> 24 === 0x20) op = ram16[(pc & 0xffffff) >> 1];
      else if (pc >> 24 === 0x10) {
        op = flash16[(pc & 0xffffff) >> 1];
        if (pc >> 3 !== cacheLine) cycles += cache.read(pc);
        cacheLine = pc >> 3;
      } else op = memory.fetch(pc);

      // The fields that most formats share: registers at bits 0, 3 and 8.
      let target = op & 7;
      const source = (op >> 3) & 7;
      const upper = (op >> 8) & 7;
      let kind = -1;
      let address = 0;
      switch (op >> 11) {
        case 0b00000: // LSL immediate
          r[target] = alu.shiftLeft(r[source], (op >> 6) & 31);
          break;
        case 0b00001: // LSR immediate
          r[target] = alu.shiftRight(r[source], (op >> 6) & 31 || 32);
          break;
        case 0b00010: // ASR immediate
          r[target] = alu.shiftRightSigned(r[source], (op >> 6) & 31 || 32);
          break;
        case 0b00011: {
          // ADD or SUB, with a register or three bits
          const operand = op & 0x400 ? (op >> 6) & 7 : r[(op >> 6) & 7];
          const subtract = (op >> 9) & 1;
          r[target] = alu.add(r[source], operand ^ -subtract, subtract);
          break;
        }
        case 0b00100: // MOV immediate
          r[upper] = alu.test(op & 255);
          break;
        case 0b00101: // CMP immediate
          alu.add(r[upper], ~(op & 255), 1);
          break;
        case 0b00110: // ADD immediate
          r[upper] = alu.add(r[upper], op & 255, 0);
          break;
        case 0b00111: // SUB immediate
          r[upper] = alu.add(r[upper], ~(op & 255), 1);
          break;
        case 0b01000: {
          if (!(op & 0x400)) {
            if (((op >> 6) & 15) === ROR) break running;
            r[target] = alu.operate((op >> 6) & 15, r[target], r[source]);
            break;
          }
          // ADD, CMP, MOV, BX and BLX, on any register
          target |= (op >> 4) & 8;
          const value = ((op >> 3) & 15) === PC ? pc + 4 : r[(op >> 3) & 15];
          if (upper === 0b100) {
            if (target === PC) break running;
            r[target] += value;
          } else if (upper === 0b101) alu.add(r[target], ~value, 1);
          else if (upper === 0b110 && target !== PC) r[target] = value;
          else {
            if (upper === 0b111 && value < 0) break running;
            if (upper === 0b111 && op & 0x80) r[LR] = pc + 3;
            pc = value & ~1;
            cycles += 2;
            continue;
          }
          break;
        }
        case 0b01001: // LDR literal
          kind = LDR;
          target = upper;
          address = ((pc + 4) & ~3) + ((op & 255) << 2);
          break;
        case 0b01010: // loads and stores with a register offset
        case 0b01011:
          kind = (op >> 9) & 7;
          address = r[source] + r[(op >> 6) & 7];
          break;
        case 0b01100: // words, bytes and halfwords with an immediate offset
        case 0b01101:
          kind = op & 0x800 ? LDR : STR;
          address = r[source] + ((op >> 4) & 124);
          break;
        case 0b01110:
        case 0b01111:
          kind = op & 0x800 ? LDRB : STRB;
          address = r[source] + ((op >> 6) & 31);
          break;
        case 0b10000:
        case 0b10001:
          kind = op & 0x800 ? LDRH : STRH;
          address = r[source] + ((op >> 5) & 62);
          break;
        case 0b10010: // words on the stack
        case 0b10011:
          kind = op & 0x800 ? LDR : STR;
          target = upper;
          address = r[SP] + ((op & 255) << 2);
          break;
        case 0b10100: // ADR
          r[upper] = ((pc + 4) & ~3) + ((op & 255) << 2);
          break;
        case 0b10101: // ADD to SP, into a register
          r[upper] = r[SP] + ((op & 255) << 2);
          break;
        case 0b10110:
          if (upper === 0b000) r[SP] += op & 128 ? -((op & 127) << 2) : (op & 127) << 2;
          else if (upper === 0b010) r[target] = extend((op >> 6) & 3, r[source]);
          else if (upper >> 1 === 0b10) {
            // PUSH, with LR in bit 8
            r[SP] -= BITS_SET[op & 511] << 2;
            memory.storeMany((op & 255) | ((op & 256) << 6), r[SP]);
            cycles += BITS_SET[op & 255];
          } else break running;
          break;
        case 0b10111: // POP, with PC in bit 8. In a handler that may be an exception return.
          if (upper >> 1 !== 0b10 || (op & 256 && this.core.IPSR)) break running;
          cycles += memory.loadMany(op & 255, r[SP]);
          r[SP] += BITS_SET[op & 511] << 2;
          if (!(op & 256)) break;
          pc = ram32[((r[SP] & 0xffffff) >> 2) - 1] & ~1;
          cycles += 3;
          continue;
        case 0b11000: // STM and LDM
        case 0b11001: {
          const base = r[upper];
          if (base >> 24 === FLASH >> 24) cycles += cache.read(base);
          if (base >> 24 !== RAM >> 24) break running;
          const count = op & 0x800 ? memory.loadMany(op & 255, base) : memory.storeMany(op & 255, base);
          if (!((op >> upper) & 1)) r[upper] = base + (count << 2);
          cycles += count;
          break;
        }
        case 0b11010: // conditional branches; the last two conditions are UDF and SVC
        case 0b11011:
          if (op >= 0xde00) break running;
          if (!alu.holds((op >> 8) & 15)) break;
          pc += 4 + ((op << 24) >> 23);
          cycles += 2;
          continue;
        case 0b11100: // B
          pc += 4 + ((op << 21) >> 20);
          cycles += 2;
          continue;
        case 0b11110: {
          // BL
          const second = memory.fetch(pc + 2);
          if ((second & 0xd000) !== 0xd000) break running;
          if (pc >> 24 === 0x10) cycles += cache.read(pc + 2);
          r[LR] = pc + 5;
          pc += 4 + linkOffset(op, second);
          cycles += 3;
          continue;
        }
        default:
          break running;
      }
      if (kind >= 0) {
        address |= 0;
        // A word from RAM is a third of all instructions, so it spares the call.
        if (kind === LDR && address >> 18 === 0x800) {
          r[target] = ram32[(address & 0xffffff) >> 2];
          cycles++;
        } else {
          this.elapsed = cycles;
          const wait = memory.transfer(kind, target, address);
          if (!wait) break;
          cycles += wait;
        }
      }
      pc += 2;
      cycles++;
    }
    r[PC] = pc;
    return cycles;
  }
}
