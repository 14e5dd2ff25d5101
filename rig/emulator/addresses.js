// Where both chips have their memory, and where CircuitPython keeps its drive.
export const FLASH = 0x10000000;
export const RAM = 0x20000000;
/** From the start of flash. */
export const DRIVE_OFFSET = 0x100000;
