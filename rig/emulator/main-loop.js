/** @import { Chip } from "./chip.js" */
import { HeapWatch } from "./inspect/heap-watch.js";

const STALL_NANOS = 3e6;
const LONGEST_IDLE_PASS_NANOS = 600e3;
const LEAST_RUN_NANOS = 60e3;
/** Any longer, and the firmware would take itself for overloaded, and put other work off. */
const LONGEST_PAUSE_NANOS = 1e6;
const HEAP_LOOK_NANOS = 1e6;
const LONG_IDLE_NANOS = 500e6;
const LONG_IDLE_PAUSE_NANOS = 16e6;
const PAUSE_PER_IDLE_TIME = 1 / 4;

/** @param {number} idleNanos */
function pauseAfter(idleNanos) {
  if (idleNanos > LONG_IDLE_NANOS) return LONG_IDLE_PAUSE_NANOS;
  return Math.min(LONGEST_PAUSE_NANOS, idleNanos * PAUSE_PER_IDLE_TIME);
}

/**
 * The firmware's main loop, as seen from outside: each pass asks the first UART for input.
 *
 * While `dozing`, the processor pauses between passes that have nothing to do, for longer the longer that has been
 * so. A wait then takes a small part of the work, and all else runs at its true speed.
 */
export class MainLoop {
  dozing = false;
  /** When the last pass began, or will after its pause. */
  passedAt = -Infinity;
  /** When passes began again after the last stall. */
  resumedAt = 0;
  /** When something last went in or out, or a pass last took long. */
  busyAt = 0;
  /** When the heap was last looked at, and when it was last seen to have changed. */
  lookedAt = 0;
  allocatedAt = 0;
  erasingNanosThen = 0;
  /** The longest time between two passes, less any flash erase in it. Set it to 0 to start afresh. */
  longestStopNanos = 0;

  /** @param {Chip} chip */
  constructor(chip) {
    this.chip = chip;
    this.heap = new HeapWatch(chip);
    chip.uarts[0].onPoll = () => chip.processor.inHandler || this.#pass();
  }

  /** For how long it has gone round with no stall, such as an import or a collection; 0 during one. */
  get steadyNanos() {
    const { nanos } = this.chip.clock;
    return nanos - this.passedAt > STALL_NANOS ? 0 : nanos - this.resumedAt + 1;
  }

  /** For how long it has taken no memory. A change that is made in steps, between passes, shows in this alone. */
  get calmNanos() {
    return this.chip.clock.nanos - this.allocatedAt;
  }

  /** Ends a pause, and allows none before a time. @param {number} untilNanos */
  wake(untilNanos = this.chip.clock.nanos) {
    this.busyAt = Math.max(this.busyAt, untilNanos);
    this.endPause();
  }

  /** Ends a pause, for what is no sign of more to come. */
  endPause() {
    const { chip } = this;
    chip.pausedUntil = Math.min(chip.pausedUntil, chip.clock.nanos);
    this.passedAt = Math.min(this.passedAt, chip.clock.nanos);
  }

  #pass() {
    const { chip } = this;
    const { nanos } = chip.clock;
    const length = nanos - this.passedAt;
    if (length > STALL_NANOS) {
      this.resumedAt = nanos;
      this.wake();
    }
    if (nanos - this.lookedAt >= HEAP_LOOK_NANOS) this.#lookAtHeap();
    const erasing = chip.erasingNanos - this.erasingNanosThen;
    if (Number.isFinite(length)) this.longestStopNanos = Math.max(this.longestStopNanos, length - erasing);
    this.erasingNanosThen = chip.erasingNanos;
    const idle = nanos > this.busyAt && length < LONGEST_IDLE_PASS_NANOS;
    if (this.dozing && idle && nanos - chip.pausedUntil > LEAST_RUN_NANOS)
      chip.pausedUntil = nanos + pauseAfter(nanos - this.busyAt);
    this.passedAt = Math.max(nanos, chip.pausedUntil);
  }

  #lookAtHeap() {
    this.lookedAt = this.chip.clock.nanos;
    if (!this.heap.changed()) return;
    this.allocatedAt = this.lookedAt;
    this.wake();
  }
}
