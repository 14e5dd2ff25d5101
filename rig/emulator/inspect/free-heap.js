/** @import { Pico } from "../pico.js" */
import { Interpreter } from "./interpreter.js";

const RETURN_ADDRESS = 0x100;
const MOST_INSTRUCTIONS = 50e6;

/**
 * What `gc.mem_free()` gives after `gc.collect()`. It calls both as a debugger would, and then undoes it all.
 * @param {Pico} pico
 */
export function freeHeap(pico) {
  const { mcu } = pico.chip;
  const { core } = mcu;
  const interpreter = new Interpreter(pico.chip);
  const restore = pico.snapshot();
  try {
    pico.run(100, () => !core.IPSR && !core.PM);
    core.PM = true;
    core.waiting = false;
    // The collector must see the objects that only a register points to.
    core.SP = (core.SP - 64) & ~7;
    for (let i = 0; i < 13; i++) mcu.writeUint32(core.SP + 4 * i, core.registers[i]);
    for (const name of ["collect", "mem_free"]) {
      core.LR = RETURN_ADDRESS | 1;
      core.PC = interpreter.builtin(name) & ~1;
      for (let count = 0; core.PC !== RETURN_ADDRESS; count++) {
        if (count > MOST_INSTRUCTIONS) throw new Error(`gc.${name}() did not return`);
        core.executeInstruction();
      }
    }
    return core.registers[0] >> 1;
  } finally {
    restore();
  }
}
