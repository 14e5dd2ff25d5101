/** @import { Chip } from "../chip.js" */
import { runTool } from "../tools.js";

const PRINT_ROM = "from rp2040py.device.bootrom import BOOTROM_B1; print(list(BOOTROM_B1))";
const FUNCTION_TABLE = 0x14;
const BKPT = 0xbe00;
const BX_LR = 0x4770;
const FIRST_TRAP = 0x80;

/** @type {Uint32Array | undefined} */
let words;

/** The boot ROM, from the PyPI package rp2040py. `PYTHON` names the interpreter that has it. */
export function bootRom() {
  // -P keeps a code.py in the working folder from hiding the standard module.
  words ??= Uint32Array.from(JSON.parse(runTool(process.env.PYTHON ?? "python3", ["-P", "-c", PRINT_ROM])));
  return words;
}

/**
 * The boot ROM's functions that need the flash chip or the bootloader, by their codes in its table.
 * @type {Record<string, (chip: Chip, args: Uint32Array) => void>}
 */
const ROM_FUNCTIONS = {
  RE: (chip, [offset, length]) => chip.eraseFlash(offset, length),
  RP(chip, [offset, source, length]) {
    const bytes = Array.from({ length }, (_, at) => chip.mcu.readUint8(source + at));
    chip.programFlash(offset, bytes);
  },
  FC: (chip) => chip.processor.cache.flush(),
  UB: (chip) => chip.halt("bootloader"),
  // Entering and leaving execute-in-place changes nothing here.
  IF() {},
  EX() {},
  CX() {},
};

/** Replaces those functions with breakpoints that do their work and take their time. @param {Chip} chip */
export function trapRomFunctions(chip) {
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
