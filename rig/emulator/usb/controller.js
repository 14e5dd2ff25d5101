/** @import { Mcu } from "../chip.js" */

const FRAME_NUMBER = 0x48;
const SIE_CONTROL = 0x4c;
const SIE_STATUS = 0x50;
const PULL_UP = 1 << 16;
const SUSPENDED = 1 << 4;
const START_OF_FRAME = 1 << 17;

const BUFFER_CONTROL = 0x80;
const CONTROL_BUFFER = 0x100;
const DOUBLE_BUFFERED = 1 << 30;
const LENGTH = 0x3ff;
const AVAILABLE = 1 << 10;
const STALL = 1 << 11;
const FULL = 1 << 15;

/** Either chip's USB device controller as a host meets it: one transaction at a time. */
export class UsbController {
  frames = 0;
  sieControl = 0;
  /** Called when the device connects or disconnects itself. */
  onPullUp = () => {};

  /** @param {Mcu} mcu */
  constructor(mcu) {
    const usb = mcu.usbCtrl;
    this.usb = usb;
    this.bytes = mcu.usbDPRAM;
    this.words = new Uint32Array(mcu.usbDPRAM.buffer);
    // The libraries would finish each transfer by itself, whether or not a host asks.
    usb.DPRAMUpdated = () => {};
    const read = usb.readUint32.bind(usb);
    usb.readUint32 = (offset) => {
      if (offset === SIE_CONTROL) return this.sieControl;
      if (offset !== FRAME_NUMBER) return read(offset);
      usb["intRaw"] &= ~START_OF_FRAME;
      usb["checkInterrupts"]();
      return this.frames & 0x7ff;
    };
    const write = usb.writeUint32.bind(usb);
    usb.writeUint32 = (offset, value) => {
      // The libraries never clear this bit, so its interrupt would not end.
      if (offset === SIE_STATUS) usb["sieStatus"] &= ~(usb["rawWriteValue"] & SUSPENDED);
      write(offset, value);
      if (offset !== SIE_CONTROL) return;
      const changed = (this.sieControl ^ value) & PULL_UP;
      this.sieControl = value;
      if (changed) this.onPullUp();
    };
  }

  /** Whether the device pulls D+ up, by which a host knows that it is there. */
  get pulledUp() {
    return Boolean(this.sieControl & PULL_UP);
  }

  /** Tells it that the frames have stopped. A Pico does not watch the bus's power, so unplugging looks the same. */
  suspend() {
    this.usb["sieStatus"] |= SUSPENDED;
    this.usb["sieStatusUpdated"]();
  }

  startFrame() {
    this.frames++;
    this.usb["intRaw"] |= START_OF_FRAME;
    this.usb["checkInterrupts"]();
  }

  /** @param {Uint8Array} packet */
  setup(packet) {
    this.words.fill(0, BUFFER_CONTROL / 4, BUFFER_CONTROL / 4 + 2);
    this.usb.sendSetupPacket(packet);
  }

  get refusedSetup() {
    return Boolean(this.words[BUFFER_CONTROL / 4] & STALL);
  }

  /** What an IN endpoint offers, or null for a NAK. @param {number} endpoint */
  read(endpoint) {
    const slot = BUFFER_CONTROL / 4 + 2 * endpoint;
    const state = this.words[slot];
    if (!(state & AVAILABLE)) return null;
    const control = endpoint ? this.words[2 * endpoint] : CONTROL_BUFFER;
    const start = control & 0xffc0;
    const data = [...this.bytes.subarray(start, start + (state & LENGTH))];
    if (control & DOUBLE_BUFFERED && (state >> 16) & AVAILABLE)
      data.push(...this.bytes.subarray(start + 64, start + 64 + ((state >> 16) & LENGTH)));
    this.words[slot] = state & ~((FULL | AVAILABLE) * 0x10001);
    this.usb["indicateBufferReady"](endpoint, false);
    return data;
  }

  /** Moves one packet from a queue to an OUT endpoint; false is a NAK. @param {number} endpoint @param {number[]} queue */
  write(endpoint, queue) {
    const slot = BUFFER_CONTROL / 4 + 2 * endpoint + 1;
    const state = this.words[slot];
    if (!(state & AVAILABLE)) return false;
    const data = queue.splice(0, state & LENGTH);
    this.bytes.set(data, endpoint ? this.words[2 * endpoint + 1] & 0xffc0 : CONTROL_BUFFER);
    this.words[slot] = (state & ~(AVAILABLE | LENGTH)) | FULL | data.length;
    this.usb["indicateBufferReady"](endpoint, true);
    return true;
  }
}
