const ENDPOINT = 5;
const [CLASS_INTERFACE, CLASS_ENDPOINT] = [0x24, 0x25];
const [IN_JACK, OUT_JACK] = [2, 3];
const GENERAL = 1;
const MOST_CABLES = 16;

/**
 * The cables of a MIDI streaming interface, found as Linux finds them: each endpoint's own class descriptor gives
 * their number and a jack for each, and the jack may give a name. Inputs are those that the host reads.
 * @param {Buffer[]} parts the descriptors that follow the interface's
 * @returns {{ inputs: number[], outputs: number[] }} for each cable the index of its name, or 0
 */
export function midiCables(parts) {
  /** @param {number} kind @param {number} id */
  const nameOf = (kind, id) => {
    const jack = parts.find((part) => part[1] === CLASS_INTERFACE && part[2] === kind && part[4] === id);
    return jack?.[kind === IN_JACK ? 5 : 6 + 2 * jack[5]] ?? 0;
  };
  /** @type {{ inputs: number[], outputs: number[] }} */
  const cables = { inputs: [], outputs: [] };
  let address = 0;
  for (const part of parts) {
    if (part[1] === ENDPOINT) address = part[2];
    if (part[1] !== CLASS_ENDPOINT || part[2] !== GENERAL) continue;
    const count = part[3];
    if (count > MOST_CABLES || part.length < 4 + count) continue;
    const jacks = [...part.subarray(4, 4 + count)];
    if (address & 0x80) cables.inputs = jacks.map((id) => nameOf(OUT_JACK, id));
    else cables.outputs = jacks.map((id) => nameOf(IN_JACK, id));
  }
  return cables;
}
