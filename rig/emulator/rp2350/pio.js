/** @import { RPPIO, StateMachine } from "rp2040js" */
/** @import { RP2350 } from "rp2350js" */
/** @import { Chip } from "../chip.js" */
import { INSTRUCTION, Pacer } from "../pio.js";

/** For a state machine of rp2350js. */
export class Rp2350Pacer extends Pacer {
  /** @param {Chip} chip @param {RPPIO} pio @param {StateMachine} machine */
  constructor(chip, pio, machine) {
    super(chip, pio, machine);
    this.state = /** @type {RP2350["pio"][number]["machines"][number]} */ (/** @type {unknown} */ (machine));
    const write = machine.writeUint32.bind(machine);
    machine.writeUint32 = (offset, value) => {
      // A forced instruction goes ahead of a stalled one, which is then tried again.
      if (offset === INSTRUCTION && machine.waiting)
        Object.assign(machine, { waiting: false, nextPC: machine.pc });
      write(offset, value);
    };
  }

  divider() {
    return this.state.clockDiv / 256 || 65536;
  }

  execute() {
    const { state } = this;
    state.curClockPhase = state.clockDiv;
    state.step();
    return state.waiting ? 0 : this.cyclesAfterWait();
  }

  cyclesAfterWait() {
    const delay = Math.max(0, this.state.remainingDelay);
    this.state.remainingDelay = 0;
    return 1 + delay;
  }
}
