// Puts one Pico on standard input and output. A request is a line of JSON, [name, ...arguments], for one of the
// commands below; its answer is a line with {"result": ...} or {"error": "..."}.
/** @import { Stream } from "./usb/host.js" */
import readline from "node:readline";
import { freeHeap } from "./inspect/free-heap.js";
import { Profiler } from "./inspect/profiler.js";
import { Pico } from "./pico.js";

/** A GPIO number, or one of the host's streams. @typedef {number | Stream} Input */

/** @type {Pico} */ let pico;
/** @type {Profiler} */ let profiler;
/** @type {(() => void)[]} */ const restorers = [];

/** Returns when the bytes are all on their way in. @param {Input} input @param {number[]} bytes */
function send(input, bytes) {
  if (typeof input === "number") return pico.jackIn(input, bytes);
  pico.send(input, bytes);
  return pico.us;
}

function status() {
  const { host } = pico;
  return {
    us: pico.us,
    steadyMs: pico.steadyMs,
    calmMs: pico.loop.calmNanos / 1e6,
    unsent: Object.values(host.unsent).reduce((sum, queue) => sum + queue.length, 0),
    cables: host.descriptors?.ports.outputs.length ?? 0,
    channels: host.endpoints.map(({ channel }) => channel),
  };
}

/** @type {Record<string, (...args: any[]) => unknown>} */
const COMMANDS = {
  start(options) {
    pico = new Pico(options);
    return pico.board.name;
  },
  send,
  /** @param {[Input, number[]][][]} rounds @param {number} gapUs */
  play(rounds, gapUs) {
    const start = pico.us;
    return rounds.map((round, index) => {
      const times = round.map(([input, bytes]) => send(input, bytes));
      pico.run((start + (index + 1) * gapUs - pico.us) / 1000);
      return times;
    });
  },
  run: (ms) => pico.run(ms),
  setDozing(dozing) {
    pico.loop.dozing = dozing;
    pico.loop.wake();
  },
  status,
  step(ms) {
    pico.run(ms);
    return [pico.take(), status()];
  },
  takeLongestStopMs() {
    const ms = pico.loop.longestStopNanos / 1e6;
    pico.loop.longestStopNanos = 0;
    return ms;
  },
  take: () => pico.take(),
  descriptors: () => pico.host.descriptors,
  setReading: (stream, reading) => Object.assign(pico.reading, { [stream]: reading }),
  save: (files) => pico.save(files),
  readFile: (name) => pico.readFile(name),
  pad: (pin) => pico.chip.pad(pin),
  plug: (plugged) => pico.plug(plugged),
  powerCycle: (usb) => pico.powerCycle(usb),
  snapshot: () => restorers.push(pico.snapshot()) - 1,
  restore: (index) => restorers[index](),
  freeHeap: () => freeHeap(pico),
  startProfile() {
    profiler = new Profiler(pico.chip);
  },
  finishProfile: () => profiler.finish(),
};

for await (const line of readline.createInterface({ input: process.stdin })) {
  try {
    const [name, ...args] = JSON.parse(line);
    if (!Object.hasOwn(COMMANDS, name)) throw new Error(`there is no command ${name}`);
    console.log(JSON.stringify({ result: COMMANDS[name](...args) ?? null }));
  } catch (error) {
    console.log(JSON.stringify({ error: error instanceof Error ? error.message : `${error}` }));
  }
}
