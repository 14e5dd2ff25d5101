/** @import { RP2040, RPPIO, StateMachine } from "rp2040js" */
import { FIFO } from "rp2040js";
import { CYCLE_NANOS } from "./cpu/fast-core.js";

const SHIFT_CONTROL = 8;
const INSTRUCTION = 16;
const FIRST_TIMER_REQUEST = 0x3b;

/**
 * rp2040js runs PIO on the wall clock and never joins FIFOs. This paces each state machine by its divider in
 * emulated time, and has DMA look at its request line when it transfers.
 * @param {RP2040} mcu
 */
export function pacePio(mcu) {
  for (const channel of mcu.dma.channels) {
    channel["transferAlarm"].callback = () => {
      const requested = mcu.dma.dreq[channel.treq] || channel.treq >= FIRST_TIMER_REQUEST;
      if (channel.active && requested) channel.transfer();
    };
  }
  return mcu.pio.flatMap((pio) => {
    const pacers = pio.machines.map((machine) => new Pacer(mcu, pio, machine));
    const write = pio.writeUint32.bind(pio);
    pio.run = () => {};
    pio.writeUint32 = (offset, value) => {
      write(offset, value);
      for (const pacer of pacers) pacer.startIfReady();
    };
    return pacers;
  });
}

class Pacer {
  scheduled = false;
  stepping = false;

  /** @param {RP2040} mcu @param {RPPIO} pio @param {StateMachine} machine */
  constructor(mcu, pio, machine) {
    this.pio = pio;
    this.machine = machine;
    this.alarm = mcu.clock.createAlarm(() => this.#step());

    const checkWait = machine.checkWait.bind(machine);
    machine.checkWait = () => {
      const waited = machine.waiting;
      checkWait();
      if (!waited || machine.waiting || this.stepping || !machine.enabled) return;
      const period = this.#period;
      this.#schedule(period - (mcu.clock.nanos % period) + (1 + Math.max(0, machine.waitDelay)) * period);
    };

    const write = machine.writeUint32.bind(machine);
    machine.writeUint32 = (offset, value) => {
      if (offset === SHIFT_CONTROL && (value ^ machine.shiftCtrl) >>> 30) this.#joinFifos(value >>> 30);
      if (offset === INSTRUCTION) machine.waiting = false;
      write(offset, value);
      pio.checkChangedPins();
    };
  }

  startIfReady() {
    if (this.machine.enabled && !this.scheduled && !this.machine.waiting) this.#schedule(CYCLE_NANOS);
  }

  get #period() {
    return ((this.machine.clockDivInt || 65536) + this.machine.clockDivFrac / 256) * CYCLE_NANOS;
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
    const before = machine.cycles;
    this.stepping = true;
    machine.step();
    this.stepping = false;
    this.pio.checkChangedPins();
    if (!machine.waiting) this.#schedule((machine.cycles - before) * this.#period);
  }

  /** @param {number} join 1 gives all eight entries to sending, 2 to receiving */
  #joinFifos(join) {
    const sendEntries = [4, 8, 0, 4][join];
    Object.assign(this.machine, { txFIFO: new FIFO(sendEntries), rxFIFO: new FIFO(8 - sendEntries) });
    this.machine["updateDMATx"]();
    this.machine["updateDMARx"]();
  }
}
