/** @import { Chip } from "./chip.js" */
import { Rp2040Chip } from "./rp2040/chip.js";
import { Rp2350Chip } from "./rp2350/chip.js";

/**
 * @typedef {object} Board
 * @property {string} name
 * @property {number} family the ID that its UF2 files carry
 * @property {number} driveBytes
 * @property {(flash: Uint8Array, powerOn: boolean) => Chip} makeChip
 */

/** @type {Board[]} */
export const BOARDS = [
  {
    name: "Pico",
    family: 0xe48bff56,
    driveBytes: 0x100000,
    makeChip: (flash, powerOn) => new Rp2040Chip(flash, powerOn),
  },
  {
    name: "Pico 2",
    family: 0xe48bff59,
    driveBytes: 0x300000,
    makeChip: (flash, powerOn) => new Rp2350Chip(flash, powerOn),
  },
];
