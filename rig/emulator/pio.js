/** @import { RPPIO, StateMachine } from "rp2040js" */
/** @import { Chip } from "./chip.js" */

export const INSTRUCTION = 16;
const FIRST_TIMER_REQUEST = 0x3b;

/**
 * The libraries step PIO on the wall clock, or in every cycle. This wakes each state machine only for its next
 * instruction, in emulated time, and has DMA look at its request line when it transfers.
 * @param {Chip} chip
 * @param {new (chip: Chip, pio: RPPIO, machine: StateMachine) => Pacer} ChipsPacer
 */
export function pacePio(chip, ChipsPacer) {
  const { dma, pio: blocks } = chip.mcu;
  for (const channel of dma.channels) {
    channel["transferAlarm"].callback = () => {
      const requested = dma.dreq[channel.treq] || channel.treq >= FIRST_TIMER_REQUEST;
      if (channel.active && requested) channel.transfer();
    };
  }
  return blocks.flatMap((pio) => {
    const pacers = pio.machines.map((machine) => new ChipsPacer(chip, pio, machine));
    const write = pio.writeUint32.bind(pio);
    pio.run = () => {};
    pio.writeUint32 = (offset, value) => {
      write(offset, value);
      pio.checkChangedPins();
      for (const pacer of pacers) pacer.startIfReady();
    };
    return pacers;
  });
}

/** Paces one state machine by its divider. Each chip has a subclass, as the libraries count cycles differently. */
export class Pacer {
  scheduled = false;
  stepping = false;

  /** @param {Chip} chip @param {RPPIO} pio @param {StateMachine} machine */
  constructor({ clock, cycleNanos }, pio, machine) {
    this.pio = pio;
    this.machine = machine;
    this.cycleNanos = cycleNanos;
    this.alarm = clock.createAlarm(() => this.#step());

    const checkWait = machine.checkWait.bind(machine);
    machine.checkWait = () => {
      const waited = machine.waiting;
      checkWait();
      if (!waited || machine.waiting || this.stepping || !machine.enabled) return;
      const period = this.#period;
      this.#schedule(period - (clock.nanos % period) + this.cyclesAfterWait() * period);
    };
  }

  /** The system's cycles in one of the machine's. @abstract @returns {number} */
  divider() {
    throw new Error("a subclass gives the divider");
  }

  /** Executes one instruction, and gives its cycles. @abstract @returns {number} */
  execute() {
    throw new Error("a subclass executes the instruction");
  }

  /** The cycles from the end of a wait to the next instruction. @abstract @returns {number} */
  cyclesAfterWait() {
    throw new Error("a subclass gives the delay");
  }

  startIfReady() {
    if (this.machine.enabled && !this.scheduled && !this.machine.waiting) this.#schedule(this.cycleNanos);
  }

  get #period() {
    return this.divider() * this.cycleNanos;
  }

  /** @param {number} nanos */
  #schedule(nanos) {
    this.scheduled = true;
    this.alarm.schedule(nanos);
  }

  #step() {
    const { machine } = this;
    this.scheduled = false;
    if (!machine.enabled || machine.waiting) return;
    this.stepping = true;
    const cycles = this.execute();
    this.stepping = false;
    this.pio.checkChangedPins();
    if (!machine.waiting) this.#schedule(cycles * this.#period);
  }
}
