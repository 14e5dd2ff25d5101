/** @import { Layout } from "../chip.js" */
import { RP2040 } from "rp2040js";
import { FLASH } from "../addresses.js";
import { Chip } from "../chip.js";
import { pacePio } from "../pio.js";
import { bootRom, trapRomFunctions } from "./boot-rom.js";
import { CortexM0, CYCLE_NANOS } from "./cpu/processor.js";
import { Rp2040Pacer } from "./pio.js";

/** @type {Layout} */
const LAYOUT = {
  cycleNanos: CYCLE_NANOS,
  padAtReset: 0x56,
  resets: 0x4000c,
  watchdog: 0x40058,
  uarts: [
    { peripheral: 0x40034, irq: 20, resetBit: 22 },
    { peripheral: 0x40038, irq: 21, resetBit: 23 },
  ],
};
const CHIP_RESET = 0x40064;
const HAD_POWER_ON = 1 << 8;
const HAD_DEBUGGER_RESET = 1 << 20;
const REGULATOR_READY = 0x10b1;
const QSPI_INPUTS = 8;
const BOOTSEL_UP = 2;

/** The Pico's chip: rp2040js, with the models that it lacks. */
export class Rp2040Chip extends Chip {
  /** @param {Uint8Array} flash @param {boolean} powerOn false is a debugger's reset */
  constructor(flash, powerOn) {
    const mcu = new RP2040();
    mcu.loadBootrom(bootRom());
    super(mcu, LAYOUT, flash, ({ clock }) => new CortexM0(mcu, clock));
    mcu.core.PC = FLASH;
    trapRomFunctions(this);
    this.pacers = pacePio(this, Rp2040Pacer);

    const cause = powerOn ? HAD_POWER_ON : HAD_DEBUGGER_RESET;
    mcu.peripherals[CHIP_RESET].readUint32 = (offset) => (offset === 8 ? cause : REGULATOR_READY);
    const read = mcu.sio.readUint32.bind(mcu.sio);
    mcu.sio.readUint32 = (offset) => (offset === QSPI_INPUTS ? BOOTSEL_UP : read(offset));
  }
}
