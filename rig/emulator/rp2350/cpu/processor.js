/** @import { RP2350 } from "rp2350js" */
/** @import { Processor, StoreWatcher } from "../../chip.js" */
/** @import { Qmi } from "../qmi.js" */
import { MOST_CALL_INSTRUCTIONS, RETURN_ADDRESS } from "../../chip.js";
import { CYCLE_NANOS } from "./bus.js";
import { Core, SPECIAL } from "./core.js";
import { LR, SP } from "./registers.js";

/** The RP2350's first core, as the rest of the emulator uses it. @implements {Processor} */
export class CortexM33 {
  /** @param {RP2350} mcu @param {Qmi} qmi */
  constructor(mcu, qmi) {
    this.core = new Core(mcu, qmi);
    this.cache = this.core.cache;
    mcu.setInterrupt = (irq, high) => this.core.nvic.setLine(irq, high);
  }

  get inHandler() {
    return this.core.handlers.length > 0;
  }

  get masked() {
    return Boolean(this.core.special[SPECIAL.primask] || this.core.special[SPECIAL.basepri]);
  }

  get elapsed() {
    return this.core.spent;
  }

  /** @param {number} nanos */
  run(nanos) {
    this.core.run(Math.max(1, Math.ceil(nanos / CYCLE_NANOS)) | 0);
  }

  /** @param {StoreWatcher | null} watcher */
  watchStores(watcher) {
    this.core.onStore = watcher;
  }

  /** @param {number} address */
  call(address) {
    const { core } = this;
    const { r } = core;
    core.it = 0;
    // A collector must see the objects that only a register points to.
    r[SP] = (r[SP] - 64) & ~7;
    for (let i = 0; i < 13; i++) core.store(r[SP] + 4 * i, 4, r[i]);
    r[LR] = RETURN_ADDRESS | 1;
    core.pc = address & ~1;
    for (let count = 0; core.pc !== RETURN_ADDRESS; count++) {
      if (count > MOST_CALL_INSTRUCTIONS) throw new Error("a function of CircuitPython did not return");
      core.step();
    }
    return r[0];
  }
}
