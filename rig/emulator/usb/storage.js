/** @import { UsbController } from "./controller.js" */
/** @import { Endpoints } from "./enumerate.js" */

const SECTOR = 512;
/** CircuitPython shows the host a partition table in front of the file system. */
const FIRST_SECTOR = 1;
const WRITE_10 = 0x2a;

/**
 * Writes the sectors in which two images differ, as SCSI commands. Yields to wait for the host's next poll.
 * @param {UsbController} device @param {Endpoints} drive @param {Buffer} before @param {Buffer} after
 */
export function* writeChanges(device, drive, before, after) {
  // Last to first, so that a file's data is there before the directory names it.
  for (let at = after.length - SECTOR; at >= 0; at -= SECTOR) {
    const sector = after.subarray(at, at + SECTOR);
    if (sector.equals(before.subarray(at, at + SECTOR))) continue;
    for (const queue of [[...writeCommand(FIRST_SECTOR + at / SECTOR)], [...sector]]) {
      for (; queue.length; yield) device.write(drive.output, queue);
    }
    let status = null;
    for (; !status; yield) status = device.read(drive.input);
    if (status[12]) throw new Error("CircuitPython refused a write to its drive, which may be read-only");
  }
}

/** @param {number} sector */
function writeCommand(sector) {
  const command = Buffer.alloc(31);
  command.write("USBC");
  command.writeUInt32LE(SECTOR, 8);
  command.set([10, WRITE_10], 14);
  command.writeUInt32BE(sector, 17);
  command.writeUInt16BE(1, 22);
  return command;
}
