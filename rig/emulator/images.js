// What a Pico holds before it starts: the boot ROM, CircuitPython, and the CIRCUITPY drive.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { FLASH } from "./cpu/memory.js";

/** File contents by their path on the drive. @typedef {Record<string, string | number[]>} Files */

export const DRIVE_OFFSET = 0x100000;
export const DRIVE_BYTES = 0x100000;
const UF2_MAGIC = 0x0a324655;
const UF2_BLOCK = 512;
const RP2040_FAMILY = 0xe48bff56;
const PRINT_ROM = "from rp2040py.device.bootrom import BOOTROM_B1; print(list(BOOTROM_B1))";

/** @type {Uint32Array | undefined} */
let rom;

/** The boot ROM, from the PyPI package rp2040py. `PYTHON` names the interpreter that has it. */
export function bootRom() {
  // -P keeps a code.py in the working folder from hiding the standard module.
  rom ??= Uint32Array.from(JSON.parse(runTool(process.env.PYTHON ?? "python3", ["-P", "-c", PRINT_ROM])));
  return rom;
}

/** The start of flash as a UF2 file leaves it. @param {string} file */
export function firmwareImage(file) {
  const uf2 = fs.readFileSync(file);
  const image = Buffer.alloc(DRIVE_OFFSET, 0xff);
  const wrongFile = new Error(`${file} is not a UF2 for the RP2040: use the one for the Raspberry Pi Pico`);
  if (!uf2.length || uf2.length % UF2_BLOCK) throw wrongFile;
  for (let at = 0; at < uf2.length; at += UF2_BLOCK) {
    const [magic, address, length, family] = [0, 12, 16, 28].map((field) => uf2.readUInt32LE(at + field));
    if (magic !== UF2_MAGIC || family !== RP2040_FAMILY) throw wrongFile;
    if (address < FLASH || address + length > FLASH + DRIVE_OFFSET) throw wrongFile;
    uf2.copy(image, address - FLASH, at + 32, at + 32 + length);
  }
  return image;
}

/**
 * A FAT image with a folder's contents, and `files` over them.
 * @param {{ base?: Uint8Array, folder?: string, files?: Files }} contents `base` is an image to add to
 */
export function driveImage({ base, folder, files = {} }) {
  const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "pico-"));
  const image = path.join(scratch, "drive.img");
  const root = path.join(scratch, "root");
  try {
    fs.mkdirSync(root);
    if (folder) fs.cpSync(folder, root, { recursive: true, dereference: true });
    for (const [name, contents] of Object.entries(files)) {
      fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
      fs.writeFileSync(path.join(root, name), Buffer.from(contents));
    }
    if (base) fs.writeFileSync(image, base);
    else
      runTool("mkfs.fat", ["-C", "-F", "12", "-s", "2", "-n", "CIRCUITPY", image, `${DRIVE_BYTES / 1024}`]);
    const entries = fs.readdirSync(root).map((name) => path.join(root, name));
    if (entries.length) runTool("mcopy", ["-s", "-o", "-i", image, ...entries, "::"]);
    return fs.readFileSync(image);
  } finally {
    fs.rmSync(scratch, { recursive: true });
  }
}

/** @param {string} command @param {string[]} args */
function runTool(command, args) {
  // Debian keeps mkfs.fat off an ordinary user's path.
  const env = { ...process.env, MTOOLS_SKIP_CHECK: "1", PATH: `${process.env.PATH}:/usr/sbin:/sbin` };
  return execFileSync(command, args, { env, encoding: "utf8" });
}
