// The pieces of a legend, and the credits.

import { h } from "../core/dom.js";
import { fixed } from "../core/words.js";
import { DEPTH_BANDS } from "./look.js";

/** @import { Ramp } from "./look.js" */

/** A swatch that map.css draws, with its name. @param {string} kind @param {string} label */
export const entry = (kind, label) => h("span", { class: "map-entry" }, h("i", { class: `map-symbol ${kind}` }), label);

/** @param {string} title @param {Ramp} ramp @param {number} decimals @param {boolean} [isCut] Whether values lie beyond it. */
export function rampKey(title, ramp, decimals, isCut = false) {
  const bar = h("i", { style: `background: linear-gradient(to right, ${ramp.colours.join(", ")})` });
  const [low, high] = [ramp.low, ramp.high].map((value) => fixed(value, decimals));
  const ends = (isCut ? [`≤ ${low}`, `≥ ${high}`] : [low, high]).map((text) => h("span", {}, text));
  return h("div", { class: "map-ramp" }, h("b", {}, title), h("div", {}, ends[0], bar, ends[1]));
}

export function depthKey() {
  const bands = DEPTH_BANDS.map(([least, colour]) => h("span", { style: `background: ${colour}` }, String(least)));
  return h("span", { class: "map-entry" }, "Depth from (m)", h("span", { class: "map-bands" }, ...bands));
}

/** The corner has the first words of each credit, and all of it as a tooltip. @param {[string, string][]} credits */
export function creditLine(credits) {
  const names = new Set(credits.map(([, credit]) => credit.split(/, | \(/)[0]));
  const title = credits.map((pair) => pair.join(": ")).join("\n");
  return h("div", { class: "map-credits", title }, [...names].join(" · "));
}

/** Puts an element in a corner of the map. @param {L.Map} map @param {L.ControlPosition} position @param {HTMLElement} element */
export function inCorner(map, position, element) {
  L.DomEvent.disableClickPropagation(element);
  Object.assign(new L.Control({ position }), { onAdd: () => element }).addTo(map);
}
