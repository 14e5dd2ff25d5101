const SETS = 1024;

/** The execute-in-place cache: 16 KB, two ways, lines of 8 bytes, least recently used out. */
export class FlashCache {
  misses = 0;
  lines = new Int32Array(2 * SETS).fill(-1);

  /** @param {(line: number) => number} missCycles the cycles that it takes to fetch a line */
  constructor(missCycles) {
    this.missCycles = missCycles;
  }

  /** The cycles that a read of this address waits. @param {number} address */
  read(address) {
    const { lines } = this;
    const line = (address & 0xffffff) >> 3;
    const newest = (line & (SETS - 1)) << 1;
    if (lines[newest] === line) return 0;
    const hit = lines[newest + 1] === line;
    lines[newest + 1] = lines[newest];
    lines[newest] = line;
    if (hit) return 0;
    this.misses++;
    return this.missCycles(line);
  }

  /** Drops both lines of the set that an address falls in. @param {number} address */
  invalidate(address) {
    const newest = ((address >> 3) & (SETS - 1)) << 1;
    this.lines.fill(-1, newest, newest + 2);
  }

  flush() {
    this.lines.fill(-1);
  }
}
