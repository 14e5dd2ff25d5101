// Each generator here yields to wait for the host's next poll.
/** @import { UsbController } from "./controller.js" */
import { midiCables } from "./midi-ports.js";

/** @typedef {"console" | "data" | "midi" | "drive"} Channel */
/** @typedef {{ channel: Channel, input: number, output: number }} Endpoints */
/** @typedef {{ number: number, kind: number, subclass: number, name: string, endpoints: number[], jacks: string[] }} Interface */
/** The name of each cable's port, or "" where the host would make one up. @typedef {{ inputs: string[], outputs: string[] }} Ports */
/** @typedef {{ vid: number, pid: number, manufacturer: string, product: string, serial: string, interfaces: Interface[], ports: Ports, configuration: number[] }} Descriptors */

const SET_ADDRESS = [0x00, 0x05];
const GET_DESCRIPTOR = [0x80, 0x06];
const SET_CONFIGURATION = [0x00, 0x09];
const SET_CONTROL_LINES = [0x21, 0x22];
const DTR_AND_RTS = 3;
const ENGLISH = 0x409;

const DESCRIPTOR = { device: 1, configuration: 2, string: 3, interface: 4, endpoint: 5, classSpecific: 0x24 };
const CLASS = { audio: 1, serialControl: 2, storage: 8, serialData: 10 };
const MIDI_STREAMING = 3;
const MIDI_JACKS = [2, 3];

/**
 * Reads the descriptors, configures the device and opens its serial ports, as a computer does.
 * @param {UsbController} device
 * @returns {Generator<void, { descriptors: Descriptors, endpoints: Endpoints[] }>}
 */
export function* enumerate(device) {
  yield* control(device, SET_ADDRESS, 1);
  const identity = yield* control(device, GET_DESCRIPTOR, DESCRIPTOR.device << 8, 0, 18);
  const header = yield* control(device, GET_DESCRIPTOR, DESCRIPTOR.configuration << 8, 0, 9);
  const length = header.readUInt16LE(2);
  const configuration = yield* control(device, GET_DESCRIPTOR, DESCRIPTOR.configuration << 8, 0, length);
  const descriptors = {
    vid: identity.readUInt16LE(8),
    pid: identity.readUInt16LE(10),
    manufacturer: yield* readString(device, identity[14]),
    product: yield* readString(device, identity[15]),
    serial: yield* readString(device, identity[16]),
    ...(yield* readInterfaces(device, configuration)),
    configuration: [...configuration],
  };
  yield* control(device, SET_CONFIGURATION, 1);
  return { descriptors, endpoints: yield* open(device, descriptors.interfaces) };
}

/** @param {Interface} found */
const isMidi = (found) => found.kind === CLASS.audio && found.subclass === MIDI_STREAMING;

/** @param {UsbController} device @param {Buffer} configuration */
function* readInterfaces(device, configuration) {
  /** @type {Interface[]} */
  const interfaces = [];
  /** @type {Buffer[]} */
  const midiParts = [];
  for (let at = 0; at < configuration.length; at += configuration[at]) {
    if (configuration[at] < 2) throw new Error("the configuration descriptor is broken");
    const fields = configuration.subarray(at, at + configuration[at]);
    const current = interfaces[interfaces.length - 1];
    if (current && isMidi(current)) midiParts.push(fields);
    if (fields[1] === DESCRIPTOR.interface) {
      const name = yield* readString(device, fields[8]);
      interfaces.push({
        number: fields[2],
        kind: fields[5],
        subclass: fields[6],
        name,
        endpoints: [],
        jacks: [],
      });
    } else if (fields[1] === DESCRIPTOR.endpoint) current.endpoints.push(fields[2]);
    else if (fields[1] === DESCRIPTOR.classSpecific && isMidi(current) && MIDI_JACKS.includes(fields[2]))
      current.jacks.push(yield* readString(device, fields[fields.length - 1]));
  }
  const cables = midiCables(midiParts);
  /** @type {Ports} */
  const ports = { inputs: [], outputs: [] };
  for (const index of cables.inputs) ports.inputs.push(yield* readString(device, index));
  for (const index of cables.outputs) ports.outputs.push(yield* readString(device, index));
  return { interfaces, ports };
}

/** @param {UsbController} device @param {Interface[]} interfaces */
function* open(device, interfaces) {
  /** @type {Endpoints[]} */
  const opened = [];
  /** @type {Channel} */
  let serialPort = "console";
  for (const found of interfaces) {
    const input = (found.endpoints.find((address) => address & 0x80) ?? 0) & 15;
    const output = found.endpoints.find((address) => !(address & 0x80)) ?? 0;
    if (found.kind === CLASS.serialControl) {
      serialPort = found.name.includes("CDC2") ? "data" : "console";
      yield* control(device, SET_CONTROL_LINES, DTR_AND_RTS, found.number);
    } else if (found.kind === CLASS.serialData) opened.push({ channel: serialPort, input, output });
    else if (found.kind === CLASS.storage) opened.push({ channel: "drive", input, output });
    else if (isMidi(found)) opened.push({ channel: "midi", input, output });
  }
  return opened;
}

/** @param {UsbController} device @param {number} index */
function* readString(device, index) {
  if (!index) return "";
  const reply = yield* control(device, GET_DESCRIPTOR, (DESCRIPTOR.string << 8) + index, ENGLISH, 255);
  return reply.subarray(2).toString("utf16le");
}

/**
 * One control transfer. A refused one gives no bytes.
 * @param {UsbController} device @param {number[]} request @param {number} value
 */
function* control(device, request, value, index = 0, length = 0) {
  device.setup(Uint8Array.of(...request, value, value >> 8, index, index >> 8, length, length >> 8));
  const reply = [];
  for (;;) {
    yield;
    if (device.refusedSetup) return Buffer.alloc(0);
    const packet = device.read(0);
    if (!packet) continue;
    reply.push(...packet);
    if (packet.length < 64 || reply.length >= length) break;
  }
  if (length) {
    do yield;
    while (!device.write(0, []));
  }
  for (let pause = 0; pause < 4; pause++) yield;
  return Buffer.from(reply);
}
