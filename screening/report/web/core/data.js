// The run's data. A case is known by its id: its place in the arrays over (plot, device, scenario).

import { byId } from "./dom.js";
import { unpackFloats } from "./unpack.js";

/** @type {ReportData} */
export const data = JSON.parse(byId("data").textContent ?? "");
export const { plot: PLOTS, device: DEVICES, scenario: SCENARIOS } = data.axes;

/** @type {Record<string, Float32Array>} By column of the results, a number for each case. */
export const values = Object.fromEntries(
  await Promise.all(Object.entries(data.packed).map(async ([key, text]) => [key, await unpackFloats(text)])),
);

/** @type {(plot: number, device: number, scenario: number) => number} */
export const caseAt = (plot, device, scenario) => (plot * DEVICES.length + device) * SCENARIOS.length + scenario;
/** @param {number} id */
export const plotOf = (id) => Math.floor(id / SCENARIOS.length / DEVICES.length);
/** @param {number} id */
export const deviceOf = (id) => Math.floor(id / SCENARIOS.length) % DEVICES.length;
/** @param {number} id */
export const scenarioOf = (id) => id % SCENARIOS.length;
/** @param {number} id */
export const nameOf = (id) => `${PLOTS[plotOf(id)]}, ${DEVICES[deviceOf(id)]}`;
/** @param {number} id */
export const isBuilt = (id) => Number.isNaN(values.reason[id]);
/** @param {number} id */
export const reasonOf = (id) => data.reasons[values.reason[id]];

/** @type {(key: string, id: number) => number} A figure of the case or of its plot, or NaN. */
export const figureOf = (key, id) => (key in values ? values[key][id] : (data.plots[key][plotOf(id)] ?? Number.NaN));

/** @param {string} key Whether any case has this figure. */
export const has = (key) => (values[key] ?? data.plots[key]).some(Number.isFinite);
