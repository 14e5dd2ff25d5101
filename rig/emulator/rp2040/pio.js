/** @import { RPPIO, StateMachine } from "rp2040js" */
/** @import { Chip } from "../chip.js" */
import { FIFO } from "rp2040js";
import { INSTRUCTION, Pacer } from "../pio.js";

const SHIFT_CONTROL = 8;

/** For a state machine of rp2040js, which also never joins its FIFOs. */
export class Rp2040Pacer extends Pacer {
  /** @param {Chip} chip @param {RPPIO} pio @param {StateMachine} machine */
  constructor(chip, pio, machine) {
    super(chip, pio, machine);
    const write = machine.writeUint32.bind(machine);
    machine.writeUint32 = (offset, value) => {
      if (offset === SHIFT_CONTROL && (value ^ machine.shiftCtrl) >>> 30) this.#joinFifos(value >>> 30);
      if (offset === INSTRUCTION) machine.waiting = false;
      write(offset, value);
    };
  }

  divider() {
    return (this.machine.clockDivInt || 65536) + this.machine.clockDivFrac / 256;
  }

  execute() {
    const before = this.machine.cycles;
    this.machine.step();
    return this.machine.cycles - before;
  }

  cyclesAfterWait() {
    return 1 + Math.max(0, this.machine.waitDelay);
  }

  /** @param {number} join 1 gives all eight entries to sending, 2 to receiving */
  #joinFifos(join) {
    const sendEntries = [4, 8, 0, 4][join];
    Object.assign(this.machine, { txFIFO: new FIFO(sendEntries), rxFIFO: new FIFO(8 - sendEntries) });
    this.machine["updateDMATx"]();
    this.machine["updateDMARx"]();
  }
}
