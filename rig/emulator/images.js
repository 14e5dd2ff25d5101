// What a board's flash holds before it starts: CircuitPython, and the CIRCUITPY drive.
/** @import { Board } from "./boards.js" */
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { DRIVE_OFFSET, FLASH } from "./addresses.js";
import { BOARDS } from "./boards.js";
import { runTool } from "./tools.js";

/** File contents by their path on the drive. @typedef {Record<string, string | number[]>} Files */

const UF2_MAGIC = 0x0a324655;
const UF2_BLOCK = 512;
/** A block that some tools put first, for the RP2350's bootloader alone. */
const ABSOLUTE_FAMILY = 0xe48bff57;

/**
 * The board that a UF2 file is for, and the start of flash as the file leaves it.
 * @param {string} file @returns {{ board: Board, image: Buffer }}
 */
export function readUf2(file) {
  const uf2 = fs.readFileSync(file);
  const image = Buffer.alloc(DRIVE_OFFSET, 0xff);
  const wrongFile = new Error(`${file} is not a UF2 for the Raspberry Pi Pico or Pico 2`);
  if (uf2.length % UF2_BLOCK) throw wrongFile;
  /** @type {Board | undefined} */
  let board;
  for (let at = 0; at < uf2.length; at += UF2_BLOCK) {
    const [magic, address, length, family] = [0, 12, 16, 28].map((field) => uf2.readUInt32LE(at + field));
    if (family === ABSOLUTE_FAMILY) continue;
    board ??= BOARDS.find((each) => each.family === family);
    if (magic !== UF2_MAGIC || family !== board?.family) throw wrongFile;
    if (address < FLASH || address + length > FLASH + DRIVE_OFFSET) throw wrongFile;
    uf2.copy(image, address - FLASH, at + 32, at + 32 + length);
  }
  if (!board) throw wrongFile;
  return { board, image };
}

/**
 * A FAT image with a folder's contents, and `files` over them.
 * @param {Uint8Array | number} base an image to add to, or the size of a new one
 * @param {{ folder?: string, files?: Files }} contents
 */
export function driveImage(base, { folder, files = {} }) {
  return inScratch((image, root) => {
    fs.mkdirSync(root);
    if (folder) fs.cpSync(folder, root, { recursive: true, dereference: true });
    for (const [name, contents] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
      fs.writeFileSync(path.join(root, name), Buffer.from(contents));
    }
    if (typeof base !== "number") fs.writeFileSync(image, base);
    else runTool("mkfs.fat", ["-C", "-F", "12", "-s", "2", "-n", "CIRCUITPY", image, `${base / 1024}`]);
    const entries = fs.readdirSync(root).map((name) => path.join(root, name));
    if (entries.length) runTool("mcopy", ["-s", "-o", "-i", image, ...entries, "::"]);
    return fs.readFileSync(image);
  });
}

/** The text of a file in a FAT image. @param {Uint8Array} drive @param {string} name */
export function readFromDrive(drive, name) {
  return inScratch((image) => {
    fs.writeFileSync(image, drive);
    return runTool("mtype", ["-i", image, `::${name}`]);
  });
}

/** @template T @param {(image: string, root: string) => T} action is given two paths that are free to use */
function inScratch(action) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "pico-"));
  try {
    return action(path.join(scratch, "drive.img"), path.join(scratch, "root"));
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}
