/** @import { Layout, Mcu } from "../chip.js" */
import { RP2350 } from "rp2350js";
import { Chip } from "../chip.js";
import { pacePio } from "../pio.js";
import { CYCLE_NANOS } from "./cpu/bus.js";
import { CortexM33 } from "./cpu/processor.js";
import { Rp2350Pacer } from "./pio.js";
import { Qmi } from "./qmi.js";

/** @type {Layout} */
const LAYOUT = {
  cycleNanos: CYCLE_NANOS,
  padAtReset: 0x116,
  resets: 0x40020,
  watchdog: 0x400d8,
  uarts: [
    { peripheral: 0x40070, irq: 33, resetBit: 26 },
    { peripheral: 0x40078, irq: 34, resetBit: 27 },
  ],
};
const IO_QSPI = 0x40030;
const QMI = 0x400d0;
const POWMAN = 0x40100;
const CHIP_RESET = 0x2c;
const HAD_POWER_ON = 1 << 16;
const HAD_DEBUGGER_RESET = 1 << 21;
const BOOT_MAGIC = 0xb007c0d3;
const BOOT_TO_BOOTSEL = 2;

/**
 * The Pico 2's chip, which starts in its own boot ROM: the ROM and the peripherals of rp2350js, with the models that
 * it lacks. That library's Cortex-M33 is not used, as it has no flash cache and gets instructions wrong that
 * CircuitPython has.
 */
export class Rp2350Chip extends Chip {
  /** @param {Uint8Array} flash @param {boolean} powerOn false is a debugger's reset */
  constructor(flash, powerOn) {
    const mcu = new RP2350({ coreArch: "arm" });
    const { peripherals } = mcu;
    super(/** @type {Mcu} */ (/** @type {unknown} */ (mcu)), LAYOUT, flash, (chip) => {
      const qmi = new Qmi(mcu, chip);
      peripherals[QMI] = qmi;
      return new CortexM33(mcu, qmi);
    });
    mcu.clkSys = mcu.clkPeri = 1e9 / CYCLE_NANOS;
    mcu.watchdog.timer.frequency = 1e6; // rp2350js counts twice as fast, as only the RP2040 does
    peripherals[IO_QSPI].readUint32 = () => 0; // all ones would tell the boot ROM to give up a flash write
    this.pacers = pacePio(this, Rp2350Pacer);

    const cause = powerOn ? HAD_POWER_ON : HAD_DEBUGGER_RESET;
    const read = peripherals[POWMAN].readUint32.bind(peripherals[POWMAN]);
    peripherals[POWMAN].readUint32 = (offset) => read(offset) | (offset === CHIP_RESET ? cause : 0);
  }

  /** The watchdog's notes tell the boot ROM to start the bootloader. */
  resetCause() {
    const [magic, , kind] = this.watchdog.scratchData.subarray(4);
    return magic === BOOT_MAGIC && kind === BOOT_TO_BOOTSEL ? "bootloader" : super.resetCause();
  }
}
