/**
 * Remembers everything that can be reached from `root` through properties, and returns a function that puts it
 * all back in place. State held in a closure, a generator, a Map or a #private field is out of its reach, so
 * the emulator keeps its state in plain properties.
 * @param {object} root
 */
export function snapshot(root) {
  /** @type {(() => void)[]} */
  const restorers = [];
  const reached = new Set([root]);
  for (const object of reached) {
    if (ArrayBuffer.isView(object)) reached.add(object.buffer);
    else if (object instanceof ArrayBuffer) {
      const saved = new Uint8Array(object.slice(0));
      restorers.push(() => new Uint8Array(object).set(saved));
    } else {
      restorers.push(rememberProperties(object));
      for (const value of Object.values(object)) if (value && typeof value === "object") reached.add(value);
    }
  }
  return () => {
    for (const restore of restorers) restore();
  };
}

/** @param {Record<string, any>} object */
function rememberProperties(object) {
  const saved = { ...object };
  const length = Array.isArray(object) ? object.length : 0;
  return () => {
    if (Array.isArray(object)) object.length = length;
    else for (const key of Object.keys(object)) if (!(key in saved)) delete object[key];
    Object.assign(object, saved);
  };
}
