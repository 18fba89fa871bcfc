// LCOE against capacity: of one plot at several sizes, or of all plots in a supply curve.

import { BLUE, INK, PALETTE, RED } from "../core/colours.js";
import { data, SCENARIOS, scenarioOf } from "../core/data.js";
import { column } from "../core/rows.js";
import { unpackFloats } from "../core/unpack.js";
import { about, aboutSetting, titled, valueText } from "../core/words.js";
import { axis, figure, short } from "./figure.js";

/** @typedef {{lcoe: number[], gw: number[]}} Supply Each plot's best LCOE, and the capacity up to and with it. */

/** @type {(id: number) => Promise<Supply>} That of the case's scenario. */
export async function supplyOf(id) {
  const curve = data.supply[SCENARIOS[scenarioOf(id)]];
  if (!curve?.lcoe) return { lcoe: [], gw: [] };
  const [lcoe, mw] = await Promise.all([curve.lcoe, curve.cumulative_mw].map(unpackFloats));
  return { lcoe: [...lcoe], gw: [...mw].map((each) => each / 1000) };
}

/** @type {(supply: Supply, lcoe: number) => number} How many plots are cheaper. */
export const cheaperThan = (supply, lcoe) => supply.lcoe.filter((other) => other < lcoe).length;

/**
 * A step for each plot. The dearest few per cent are off the top, since they would flatten the rest.
 * @type {(gw: number[], heights: number[], title: string, highest?: number) => {trace: Options, layout: Options}}
 */
export function steps(gw, heights, title, highest = 0) {
  const [x, y] = [
    [0, ...gw],
    [...heights, heights[heights.length - 1]],
  ];
  const top = heights[gw.findIndex((each) => each >= 0.97 * gw[gw.length - 1])];
  const trace = { x, y, mode: "lines", line: { shape: "hv", color: BLUE }, fill: "tozeroy", fillcolor: `${BLUE}22` };
  const yaxis = axis(title, { range: [0, 1.25 * Math.max(top, heights[0], highest)] });
  return { trace, layout: { xaxis: axis("Capacity, best plots first (GW)"), yaxis } };
}

/** @type {(x: number, y: number, text: string, side?: string) => Options} */
const here = (x, y, text, side = "top center") => ({
  x: [x],
  y: [y],
  text: [text],
  name: text,
  mode: "markers+text",
  textposition: side,
  textfont: { color: INK },
  marker: { color: RED, size: 10, symbol: "diamond", line: { color: "#fff", width: 1 } },
  showlegend: false,
  cliponaxis: false,
});

/** @param {Row[]} points Gives a line for each setting of the addresses that do not set the size. */
function linesOfSizes(points) {
  const all = points.map((point) => JSON.parse(point.settings));
  /** @type {(address: string, key: string) => number} How far the capacity ranges while the address stays. */
  const sizesAt = (address, key) =>
    new Set(points.filter((_, i) => all[i][address] === all[0][address]).map((p) => p[key])).size;
  const varied = Object.keys(all[0]).filter((address) => all.some((each) => each[address] !== all[0][address]));
  const [, ...others] = varied.toSorted((a, b) => sizesAt(a, "capacity_mw") - sizesAt(b, "capacity_mw"));
  /** @type {(address: string, value: unknown) => string} */
  const said = (address, value) => `${aboutSetting(address).label}: ${valueText(address, value)}`;
  return Map.groupBy(points, (_, i) => others.map((address) => said(address, all[i][address])).join(", "));
}

/** @type {(detail: Detail, points: Row[]) => HTMLElement} */
function bySize({ result }, points) {
  const lines = linesOfSizes(points.toSorted((a, b) => a.capacity_mw - b.capacity_mw));
  const traces = [...lines].map(([name, own], i) => ({
    x: column(own, "capacity_mw"),
    y: column(own, "lcoe"),
    name: short(name, 40),
    mode: "lines+markers",
    line: { color: PALETTE[i % PALETTE.length] },
    marker: { size: 7, symbol: own.map((point) => (point.feasible ? "circle" : "circle-open")) },
  }));
  const best = points
    .filter((point) => point.best)
    .map((p) => here(p.capacity_mw, p.lcoe, `Best ${about(p.metric).label}`, "bottom center"));
  const showlegend = lines.size > 1 && lines.size <= PALETTE.length;
  const layout = { showlegend, xaxis: axis(titled("capacity_mw")), yaxis: axis(titled("lcoe")) };
  return figure(
    "LCOE against capacity",
    [...traces, ...best, here(result.capacity_mw, result.lcoe, "This case")],
    layout,
  );
}

/** @type {(detail: Detail, supply: Supply) => HTMLElement | null} The plot's own sizes, where `optimise` tried some. */
export function lcoeAgainstCapacity(detail, supply) {
  const { lcoe } = detail.result;
  const points = detail.rows("optimum").filter((point) => point.lcoe != null);
  if (new Set(column(points, "capacity_mw")).size > 1) return bySize(detail, points);
  if (supply.lcoe.length < 2 || !Number.isFinite(lcoe)) return null;
  const { trace, layout } = steps(supply.gw, supply.lcoe, titled("lcoe"), lcoe);
  const place = Math.min(cheaperThan(supply, lcoe), supply.gw.length - 1);
  const middle = ((supply.gw[place - 1] ?? 0) + supply.gw[place]) / 2;
  const side = middle < supply.gw[supply.gw.length - 1] / 2 ? "bottom right" : "top left";
  return figure("LCOE against the capacity of all plots", [trace, here(middle, lcoe, "This case", side)], layout);
}
