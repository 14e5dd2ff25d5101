/** @import { RP2040 } from "rp2040js" */
/** @import { Chip, Processor, StoreWatcher } from "../../chip.js" */
import { MOST_CALL_INSTRUCTIONS, RETURN_ADDRESS } from "../../chip.js";
import { FlashCache } from "../../flash-cache.js";
import { FastCore } from "./fast-core.js";

export const CYCLE_NANOS = 8;
const MISS_CYCLES = 112;

/** The RP2040's first core: a fast one for plain instructions, and rp2040js's for the rest. @implements {Processor} */
export class CortexM0 {
  cache = new FlashCache(() => MISS_CYCLES);

  /** @param {RP2040} mcu @param {Chip["clock"]} clock */
  constructor(mcu, clock) {
    this.mcu = mcu;
    this.core = mcu.core;
    this.clock = clock;
    this.fast = new FastCore(mcu, this.cache);
  }

  get inHandler() {
    return this.core.IPSR !== 0;
  }

  get masked() {
    return this.core.PM;
  }

  get elapsed() {
    return this.fast.elapsed;
  }

  /** @param {number} nanos */
  run(nanos) {
    const { clock, core, fast } = this;
    if (core.waiting) {
      if (core.checkForInterrupts()) core.waiting = false;
      else clock.tick(nanos);
    } else if (core.interruptsUpdated) clock.tick(core.executeInstruction() * CYCLE_NANOS);
    else {
      clock.tick(fast.run(Math.max(1, Math.ceil(nanos / CYCLE_NANOS)) | 0) * CYCLE_NANOS);
      if (fast.stuck) clock.tick(core.executeInstruction() * CYCLE_NANOS);
    }
  }

  /** @param {StoreWatcher | null} watcher */
  watchStores(watcher) {
    this.fast.memory.onStore = watcher;
  }

  /** @param {number} address */
  call(address) {
    const { core, mcu } = this;
    core.PM = true;
    core.waiting = false;
    // A collector must see the objects that only a register points to.
    core.SP = (core.SP - 64) & ~7;
    for (let i = 0; i < 13; i++) mcu.writeUint32(core.SP + 4 * i, core.registers[i]);
    core.LR = RETURN_ADDRESS | 1;
    core.PC = address & ~1;
    for (let count = 0; core.PC !== RETURN_ADDRESS; count++) {
      if (count > MOST_CALL_INSTRUCTIONS) throw new Error("a function of CircuitPython did not return");
      core.executeInstruction();
    }
    return core.registers[0];
  }
}
