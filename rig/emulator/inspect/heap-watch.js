/** @import { Chip } from "../chip.js" */
import { RAM } from "../addresses.js";
import { Interpreter } from "./interpreter.js";

/** Tells whether Python has taken memory, which any work does but the carrying of messages. */
export class HeapWatch {
  /** @type {Interpreter | undefined} */
  interpreter;
  checksum = 0;

  /** @param {Chip} chip */
  constructor(chip) {
    this.chip = chip;
  }

  /** Whether the collector's tables differ from those at the last call. Python must be running. */
  changed() {
    this.interpreter ??= new Interpreter(this.chip);
    const words = new Int32Array(this.chip.mcu.sram.buffer);
    const before = this.checksum;
    let checksum = 0;
    for (const { start, end } of this.interpreter.allocationTables())
      for (let at = (start - RAM) >> 2; at < (end - RAM + 3) >> 2; at++)
        checksum = (Math.imul(checksum, 31) + words[at]) | 0;
    this.checksum = checksum;
    return checksum !== before;
  }
}
