// The two small maps of a case, as figures.

import { marked, standIns } from "../charts/assumed.js";
import { h } from "../core/dom.js";
import { siteMaps } from "../map/index.js";

/** @type {(title: string, map: HTMLElement) => HTMLElement} */
const framed = (title, map) =>
  h("figure", { class: "card" }, h("figcaption", {}, title), h("div", { class: "small-map" }, map));

/** @param {Detail} detail */
export function mapFigures(detail) {
  if (!Number.isFinite(detail.result.lon)) return { figures: [], drawn: Promise.resolve() };
  const { where, layout, drawn } = siteMaps(detail.id, detail);
  const figures = [marked(framed("Where it is", where), standIns(detail, "route"), "Partly assumed")];
  if (detail.rows("positions").length) figures.push(marked(framed("Layout", layout), standIns(detail, "layout")));
  return { figures, drawn };
}
