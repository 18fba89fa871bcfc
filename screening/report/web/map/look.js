// The map's colours and symbols, which the layers and the legend share.

import { INK } from "../core/colours.js";
import { h } from "../core/dom.js";

/** @import { Point } from "./geometry.js" */

export const CHOSEN = "#d1261f";

/** The least depth of each band in metres, and its colour. @type {[number, string][]} */
export const DEPTH_BANDS = [
  [0, "#f4fafd"],
  [10, "#e7f3fa"],
  [20, "#daecf7"],
  [30, "#cde4f3"],
  [40, "#c0dbef"],
  [60, "#b1d0e9"],
  [100, "#a2c4e2"],
  [200, "#93b7da"],
  [1000, "#84a9d0"],
];

export const WAKE_COLOURS = ["#fff7d6", "#fedc8c", "#fdb052", "#f2772f", "#cf3c1c", "#8a1414"];

/** A layer's `className` says what it is, also on a canvas. @satisfies {Record<string, L.PolylineOptions | L.CircleMarkerOptions>} */
export const STYLES = {
  land: { className: "land", color: "#8f8a7b", weight: 0.7, fillColor: "#efece3", fillOpacity: 1, smoothFactor: 0.6 },
  border: { className: "border", color: "#aaa493", weight: 0.8 },
  coast: { className: "coast", color: "#6b6555", weight: 1.2 },
  beyond: { className: "beyond", stroke: false, fillColor: "#f3f6f8", fillOpacity: 1 },
  exclusion: { className: "exclusion", color: "#a8327f", weight: 0.8, fillColor: "#cc79a7", fillOpacity: 0.28 },
  removed: { className: "removed", stroke: false, fillColor: "#a8327f", fillOpacity: 0.3 },
  existing: { className: "existing", color: "#fff", weight: 0.5, fillColor: "#56626e", fillOpacity: 1 },
  existingArea: { className: "existing", color: "#56626e", weight: 1, fillOpacity: 0.3 },
  cable: { className: "cable", color: "#33414e", weight: 1.1 },
  route: { className: "route", color: INK, weight: 1.8, dashArray: "6 4", lineCap: "butt" },
  underRoute: { className: "under-route", color: "#fff", weight: 3, opacity: 0.6, interactive: false },
  routeEnd: { className: "route-end", radius: 2.5, stroke: false, fillColor: INK, fillOpacity: 1, interactive: false },
  chosen: { className: "chosen", color: CHOSEN, fill: false },
  halo: { className: "halo", color: "#fff", opacity: 0.9, fill: false },
};

/**
 * Leaflet takes a text as HTML, so a tooltip is always an element.
 * @template {L.Layer} T @param {T} layer @param {() => string[]} lines The first is its title.
 */
export function withTip(layer, lines) {
  const content = () => h("div", {}, ...lines().map((line, i) => h(i ? "div" : "strong", {}, line)));
  return layer.bindTooltip(content, { sticky: true, opacity: 1, direction: "auto", offset: [10, 0] });
}

/** A symbol that map.css draws. @param {string} kind @param {Point} point */
export function symbolAt(kind, point) {
  const icon = L.divIcon({ className: `map-symbol ${kind}`, iconSize: [10, 10] });
  return L.marker(point, { icon, keyboard: false, zIndexOffset: kind === "substation" ? 1000 : 0 });
}

/** A text above a point. @param {string} text @param {L.LatLngExpression} point */
export function labelAt(text, point, kind = "") {
  const icon = L.divIcon({ className: `map-label ${kind}`, html: h("span", {}, text), iconSize: [0, 0] });
  return L.marker(point, { icon, keyboard: false, interactive: false, zIndexOffset: 2000 });
}

/** Colours for numbers. Those beyond either end take its colour. */
export class Ramp {
  /** @param {number} low @param {number} high @param {string[]} colours */
  constructor(low, high, colours) {
    this.low = low;
    this.high = high;
    this.colours = colours;
  }

  /** @param {number} value */
  colour(value) {
    const share = this.high > this.low ? (value - this.low) / (this.high - this.low) : 0;
    const at = Math.min(Math.max(share, 0), 1) * (this.colours.length - 1);
    const [below, above] = [Math.floor(at), Math.ceil(at)].map((i) => channels(this.colours[i]));
    return `rgb(${below.map((channel, i) => Math.round(channel + (at % 1) * (above[i] - channel))).join(", ")})`;
  }
}

/** Red, green and blue. @param {string} hex */
export const channels = (hex) => [1, 3, 5].map((at) => Number.parseInt(hex.slice(at, at + 2), 16));
