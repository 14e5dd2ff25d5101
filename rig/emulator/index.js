export { Pico } from "./pico.js";
export { runTogether, wire } from "./wiring.js";
