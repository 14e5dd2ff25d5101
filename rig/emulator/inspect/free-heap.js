/** @import { Pico } from "../pico.js" */
import { Interpreter } from "./interpreter.js";

/**
 * What `gc.mem_free()` gives after `gc.collect()`. It calls both as a debugger would, and then undoes it all.
 * @param {Pico} pico
 */
export function freeHeap(pico) {
  const { processor } = pico.chip;
  const interpreter = new Interpreter(pico.chip);
  const restore = pico.snapshot();
  try {
    pico.run(100, () => !processor.inHandler && !processor.masked);
    processor.call(interpreter.builtin("collect"));
    return processor.call(interpreter.builtin("mem_free")) >> 1;
  } finally {
    restore();
  }
}
