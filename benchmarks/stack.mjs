// Two emulated boards as a stack: the delay of a hop, and what the bus carries. docs/bus.md has the figures.
// usage, with .venv activated: node benchmarks/stack.mjs UF2
/** @import { Output } from "../rig/emulator/pico.js" */
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { Pico, runTogether, wire } from "../rig/emulator/index.js";
import { freeHeap } from "../rig/emulator/inspect/free-heap.js";

const IN_PINS = [1, 5, 7, 9];
const OUT_PINS = [0, 4, 6, 8];
const [BUS_OUT, BUS_IN] = [16, 17];
const BYTE_US = 320;
const LONGEST_BOOT_MS = 15000;
const LOAD_MS = 500;
const DRAIN_MS = 200;
const DUMP_BYTES = 2000;

/** Where each jack is routed. @type {Record<number, number>} */
const TARGETS = { 1: 5, 2: 2, 3: 7, 4: 8, 5: 1, 6: 6, 7: 3, 8: 4 };
/** The inputs that play, and the time from one message to the next. @type {[string, number[], number][]} */
const LOADS = [
  ["on the master, no hop", [2], 10370],
  ["master to follower", [1], 10370],
  ["follower to master", [5], 10370],
  ["follower to follower", [6], 10370],
  ["one full jack to the follower", [1], 960],
  ["one full jack from the follower", [5], 960],
  ["one full jack each way", [1, 5], 960],
  ["six jacks, 100 messages a second each", [1, 3, 4, 5, 7, 8], 10000],
  ["six jacks, 300 messages a second each", [1, 3, 4, 5, 7, 8], 3333],
];

/** @param {string} uf2 @param {string[]} settings one file for each board */
function makeBoards(uf2, settings) {
  const drive = fs.mkdtempSync(path.join(os.tmpdir(), "klik-"));
  try {
    const blank = new Pico({ uf2 });
    blank.run(LONGEST_BOOT_MS, () => blank.host.descriptors);
    fs.writeFileSync(path.join(drive, "boot_out.txt"), blank.readFile("boot_out.txt"));
    execFileSync("klik", ["install", drive]);
    return settings.map((text) => new Pico({ uf2, drive, files: { "settings.toml": text } }));
  } finally {
    fs.rmSync(drive, { recursive: true });
  }
}

/** They boot one after the other, as lockstep is slow. @param {string} uf2 */
function startStack(uf2) {
  const routes = Object.entries(TARGETS).map(([from, to]) => `[jack${from}]\nto = ["jack${to}"]\n`);
  const bus = `[bus]\nenabled = true\nin = ["GP${BUS_IN}"]\n`;
  const boards = makeBoards(uf2, [routes.join("") + bus, `${bus}id = 5\n`]);
  const [master, follower] = boards;
  for (const board of boards) {
    if (!board.run(LONGEST_BOOT_MS, () => board.steadyMs > 100)) throw new Error(board.output.text);
  }
  const together = Math.max(master.us, follower.us);
  for (const board of boards) board.run((together - board.us) / 1000);
  wire([master, BUS_OUT], [follower, BUS_IN]);
  wire([follower, BUS_OUT], [master, BUS_IN]);
  if (!runTogether(boards, 2000, () => master.output.text.includes("is connected")))
    throw new Error(`the boards did not meet:\n${master.output.text}\n${follower.output.text}`);
  runTogether(boards, 100);
  return boards;
}

/** Returns when the last bit will be in. @param {Pico[]} boards @param {number} jack @param {number[]} bytes */
const play = (boards, jack, bytes) => boards[(jack - 1) >> 2].jackIn(IN_PINS[(jack - 1) & 3], bytes);

/** @param {Output[]} outputs @param {number} jack */
const leaving = (outputs, jack) => outputs[(jack - 1) >> 2].jacks[OUT_PINS[(jack - 1) & 3]] ?? [];

/** Pitch bends that count up, so that each is known again. @param {number} jack @param {number} index */
const message = (jack, index) => [0xe0 | jack, index & 127, index >> 7];

/** When each message's first bit left, by its index. @param {{ us: number, byte: number }[]} bytes */
function departures(bytes) {
  /** @type {Map<number, number>} */ const times = new Map();
  for (let at = 0; at + 1 < bytes.length; at += 2) {
    const start = bytes[at].us - BYTE_US;
    if (bytes[at].byte > 127) at++;
    times.set(bytes[at].byte | (bytes[at + 1]?.byte << 7), start);
  }
  return times;
}

/** @param {Pico[]} boards @param {number[]} jacks @param {number} gapUs */
function measure(boards, jacks, gapUs) {
  /** @type {number[][]} */ const arrivals = [];
  const start = boards[0].us;
  for (let index = 0; index * gapUs < LOAD_MS * 1000; index++) {
    arrivals.push(jacks.map((jack) => play(boards, jack, message(jack, index))));
    runTogether(boards, (start + (index + 1) * gapUs - boards[0].us) / 1000);
  }
  runTogether(boards, DRAIN_MS);
  const outputs = boards.map((board) => board.take());
  const delays = jacks.flatMap((jack, position) => {
    const left = departures(leaving(outputs, TARGETS[jack]));
    return arrivals.map((times, index) => ((left.get(index) ?? Number.NaN) - times[position]) / 1000);
  });
  const known = delays.filter((delay) => !Number.isNaN(delay)).sort((a, b) => a - b);
  const [median, worst] = [known[known.length >> 1], known.at(-1)].map((delay) => delay?.toFixed(1));
  const complaints = outputs[0].text.match(/Bus: .*garbled.*|Fault.*/g) ?? [];
  return [
    `${known.length} of ${delays.length} arrive, median ${median} ms, worst ${worst} ms`,
    ...complaints,
  ];
}

/** @param {Pico[]} boards @param {number} jack */
function passDump(boards, jack) {
  const dump = [0xf0, ...Array.from({ length: DUMP_BYTES - 2 }, (_, at) => at & 127), 0xf7];
  const arrived = play(boards, jack, dump);
  runTogether(boards, (arrived - boards[0].us) / 1000 + DRAIN_MS);
  const outputs = boards.map((board) => board.take());
  const left = leaving(outputs, TARGETS[jack]);
  const state = String(left.map(({ byte }) => byte)) === String(dump) ? "whole" : "damaged";
  return `${state}, ends ${(((left.at(-1)?.us ?? Number.NaN) - arrived) / 1000).toFixed(1)} ms later`;
}

const [uf2] = process.argv.slice(2);
if (!uf2) {
  console.error("usage: node benchmarks/stack.mjs UF2");
  process.exit(2);
}
const boards = startStack(uf2);
for (const [name, jacks, gapUs] of LOADS) console.log(`${name}: ${measure(boards, jacks, gapUs).join("; ")}`);
for (const jack of [1, 5]) console.log(`a dump into jack${jack}: ${passDump(boards, jack)}`);
console.log(`free heap: master ${freeHeap(boards[0])}, follower ${freeHeap(boards[1])} bytes`);
