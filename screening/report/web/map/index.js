// What the page asks of its maps.

import { drawBars } from "../charts/plots.js";
import { h } from "../core/dom.js";
import { Explorer } from "./explorer.js";
import { farmOf } from "./farm.js";
import { hasMap, loadScenery } from "./scenery.js";
import { layout, stillMap, whereabouts } from "./site.js";

/** @type {Promise<Explorer> | undefined} */
let explorer;

/** @type {(element: HTMLElement, plots: number[], cases: number[], open: (id: number) => unknown) => Promise<void>} */
export async function drawMap(element, plots, cases, open) {
  if (!hasMap()) return drawBars(element, cases);
  explorer ??= loadScenery().then((scenery) => new Explorer(element, scenery));
  await (await explorer).show(plots, cases, open);
}

/** @type {(id: number | null, detail: Detail | null) => Promise<void>} */
export async function markOnMap(id, detail) {
  await (await explorer)?.mark(id, detail);
}

/**
 * Two maps that fill their containers. `drawn` waits until `where` is on the page; `layout` may be left off it.
 * @type {(id: number, detail: Detail | null) => {where: HTMLElement, layout: HTMLElement, drawn: Promise<unknown>}}
 */
export function siteMaps(id, detail) {
  const elements = { where: h("div", { class: "map still" }), layout: h("div", { class: "map still" }) };
  const draw = async () => {
    const scenery = hasMap() && (await loadScenery());
    const farm = scenery && farmOf(scenery, id, detail);
    if (!farm) {
      for (const element of Object.values(elements)) element.append("This plot has no position.");
      return;
    }
    const laidOut = stillMap(elements.layout, scenery, layout(scenery, farm));
    await stillMap(elements.where, scenery, whereabouts(scenery, farm));
    if (elements.layout.isConnected) await laidOut;
  };
  return { ...elements, drawn: draw() };
}
