/** @import { Chip } from "./chip.js" */

const ERASE_NANOS_PER_SECTOR = 45e6;
const PROGRAM_NANOS_PER_PAGE = 400e3;
const FUNCTION_TABLE = 0x14;
const BKPT = 0xbe00;
const BX_LR = 0x4770;
const FIRST_TRAP = 0x80;

/**
 * The boot ROM's functions that need the flash chip or the bootloader, by their codes in its table.
 * @type {Record<string, (chip: Chip, args: Uint32Array) => void>}
 */
const ROM_FUNCTIONS = {
  RE(chip, [offset, length]) {
    chip.mcu.flash.fill(0xff, offset, offset + length);
    chip.stall((length / 4096) * ERASE_NANOS_PER_SECTOR);
  },
  RP(chip, [offset, source, length]) {
    for (let i = 0; i < length; i++) chip.mcu.flash[offset + i] &= chip.mcu.readUint8(source + i);
    chip.stall((length / 256) * PROGRAM_NANOS_PER_PAGE);
  },
  FC: (chip) => chip.cpu.cache.flush(),
  UB: (chip) => chip.halt("bootloader"),
  // Entering and leaving execute-in-place changes nothing here.
  IF() {},
  EX() {},
  CX() {},
};

/** Replaces those functions with breakpoints that do their work and take their time. @param {Chip} chip */
export function modelFlash(chip) {
  const { mcu } = chip;
  const rom = new Uint16Array(mcu.bootrom.buffer);
  const codes = Object.keys(ROM_FUNCTIONS);
  for (let entry = rom[FUNCTION_TABLE / 2] / 2; rom[entry]; entry += 2) {
    const trap = codes.indexOf(String.fromCharCode(rom[entry] & 255, rom[entry] >> 8));
    if (trap >= 0) rom.set([BKPT + FIRST_TRAP + trap, BX_LR], rom[entry + 1] >> 1);
  }
  mcu.onBreak = (trap) => {
    const code = codes[trap - FIRST_TRAP];
    if (!code) throw new Error(`CircuitPython panicked at 0x${mcu.core.PC.toString(16)}`);
    ROM_FUNCTIONS[code](chip, mcu.core.registers);
  };
}
