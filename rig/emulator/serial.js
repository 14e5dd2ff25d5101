/** @import { RP2040 } from "rp2040js" */
/** @typedef {RP2040["clock"]} Clock */

export const MIDI_BIT_NANOS = 32000;
export const FRAME_BITS = 10;

/** The line's level during one bit of a byte's frame: start, eight of data, stop. @param {number} byte @param {number} bit */
export function frameLevel(byte, bit) {
  return Boolean((((0x100 | byte) << 1) >> bit) & 1);
}

/** Reads bytes off a line by sampling the middle of each bit. A frame with no stop bit is lost. */
export class SerialReader {
  /** The bit that the next sample reads, or -1 between frames. */
  bit = -1;
  byte = 0;
  bitNanos = 0;

  /** @param {Clock} clock @param {() => boolean} isHigh @param {(byte: number) => void} onByte */
  constructor(clock, isHigh, onByte) {
    this.alarm = clock.createAlarm(() => {
      const high = isHigh();
      if (this.bit === FRAME_BITS - 1 || (this.bit === 0 && high)) {
        if (this.bit && high) onByte(this.byte);
        this.bit = -1;
        return;
      }
      if (high) this.byte |= 1 << (this.bit - 1);
      this.bit++;
      this.alarm.schedule(this.bitNanos);
    });
  }

  /** Tells it that the line has just gone low. @param {number} bitNanos */
  fell(bitNanos) {
    if (this.bit >= 0) return;
    this.bit = 0;
    this.byte = 0;
    this.bitNanos = bitNanos;
    this.alarm.schedule(bitNanos / 2);
  }
}
