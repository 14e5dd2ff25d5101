/** @import { Chip } from "./chip.js" */
/** @import { Pico } from "./pico.js" */
import { GPIOPinState } from "rp2040js";
import { FRAME_BITS, frameLevel, SerialReader } from "./serial.js";

const STEP_NANOS = 8000;
/** An edge arrives this much later, so that it is never in the past of a board that has had its turn. */
const DELAY_NANOS = 10000;

/**
 * Joins pins of several boards. The line rests high and any pin may pull it low. Every edge keeps its exact
 * time, plus 10 µs, so UARTs and PIO programs understand each other at any rate that they would on a desk.
 * @param {...[Pico, number]} pins each a board and a GPIO number
 */
export function wire(...pins) {
  const ends = pins.map(([pico, pin]) => new End(pico, pin));
  for (const end of ends) end.ends = ends;
}

/**
 * Runs wired boards in lockstep, for a time or until `done`. Returns whether it came true.
 * @param {Pico[]} picos @param {number} ms @param {() => unknown} [done]
 */
export function runTogether(picos, ms, done) {
  const start = Math.max(...picos.map((pico) => pico.us));
  for (let nanos = STEP_NANOS; nanos <= ms * 1e6; nanos += STEP_NANOS) {
    if (done?.()) return true;
    for (const pico of picos) pico.run((start + nanos / 1000 - pico.us) / 1000);
  }
  return Boolean(done?.());
}

class End {
  /** @type {End[]} */ ends = [];
  /** The ends that hold the line low, as seen from here. @type {Set<End>} */ pulling = new Set();
  /** @type {SerialReader | undefined} */ reader;

  /** @param {Pico} pico @param {number} pin */
  constructor(pico, pin) {
    this.pico = pico;
    this.pin = pin;
    this.#attach(pico.chip);
    pico.onStart.push((chip) => {
      this.pulling.clear();
      this.#attach(chip);
      this.#drive(true, 0);
    });
  }

  get #uart() {
    return this.pico.chip.uarts.find((uart) => uart.listensOn(this.pin));
  }

  /** @param {Chip} chip */
  #attach(chip) {
    chip.mcu.gpio[this.pin].addListener((state) => this.#drive(state !== GPIOPinState.Low, 0));
    for (const uart of chip.uarts) {
      const others = uart.onStartBit;
      uart.onStartBit = (byte) => {
        others?.(byte);
        if (uart.outputPin !== this.pin) return;
        for (let bit = 0; bit < FRAME_BITS; bit++) this.#drive(frameLevel(byte, bit), bit * uart.bitNanos);
      };
    }
    this.reader = new SerialReader(
      chip.clock,
      () => !this.pulling.size,
      (byte) => this.#uart?.receive(byte),
    );
  }

  /** @param {boolean} high @param {number} inNanos */
  #drive(high, inNanos) {
    for (const end of this.ends) {
      const lead = (this.pico.us - end.pico.us) * 1000;
      end.pico.chip.after(lead + inNanos + DELAY_NANOS, () => end.#sense(this, high));
    }
  }

  /** @param {End} driver @param {boolean} high */
  #sense(driver, high) {
    const wasHigh = !this.pulling.size;
    if (high) this.pulling.delete(driver);
    else this.pulling.add(driver);
    this.pico.chip.mcu.gpio[this.pin].setInputValue(!this.pulling.size);
    if (wasHigh && !high && this.#uart) this.reader?.fell(this.#uart.bitNanos);
  }
}
