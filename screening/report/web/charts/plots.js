// Charts of all plots.

import { byMetric, casesOf, direction, MAIN_METRIC, ownShares } from "../core/cases.js";
import { BLUE, INK } from "../core/colours.js";
import { DEVICES, figureOf, isBuilt, nameOf, PLOTS, plotOf } from "../core/data.js";
import { request, state } from "../core/state.js";
import { about, shown, titled } from "../core/words.js";
import { steps } from "./capacity.js";
import { axis, colourBar, downward, draw, figure, NARROW, namedAxis, safe, scaleOf } from "./figure.js";

const PALE = ["#4fa3d8", "#a9d3ec", "#f4f8fb"]; // dark text can be read on all of it

/** @param {number} id */
const figureText = (id) => shown(state.metric, figureOf(state.metric, id));
/** @param {number} id */
const hoverText = (id) => `${safe(nameOf(id))}<br>${figureText(id)} ${safe(about(state.metric).unit)}`;

/** @type {(element: HTMLElement, cases: number[]) => Promise<void>} In place of the map, for plots without places. */
export function drawBars(element, cases) {
  const best = cases.toSorted(byMetric(state.metric)).slice(0, 25);
  const trace = {
    type: "bar",
    orientation: "h",
    x: best.map((id) => figureOf(state.metric, id) * about(state.metric).scale),
    y: [...best.keys()],
    width: Math.min(0.75, best.length / 8),
    marker: { color: BLUE },
    text: best.map(figureText),
    hovertext: best.map(hoverText),
    hoverinfo: "text",
  };
  const layout = { xaxis: axis(titled(state.metric)), yaxis: downward(best.map((id) => PLOTS[plotOf(id)])) };
  return draw(element, [trace], layout, (point) => request("open", best[point.pointIndex]));
}

/** @param {number[]} cases */
export function plotsByDevices(cases) {
  const plots = cases.toSorted(byMetric(state.metric)).slice(0, 15).map(plotOf);
  const ids = plots.map(casesOf);
  const { scale } = about(state.metric);
  const z = ids.map((row) => row.map((id) => (isBuilt(id) ? figureOf(state.metric, id) * scale : Number.NaN)));
  const sorted = z.flat().filter(Number.isFinite);
  sorted.sort((a, b) => a - b);
  // The worst quarter shares a colour, since a wave device beside turbines would leave them all one.
  const shares = direction(state.metric) < 0 ? [0, 0.75] : [0.25, 1];
  const [zmin, zmax] = shares.map((share) => sorted[Math.floor(share * (sorted.length - 1))]);
  const trace = {
    type: "heatmap",
    ...{ z, zmin, zmax, xgap: 2, ygap: 2, hoverongaps: false, hoverinfo: "text" },
    colorscale: scaleOf(direction(state.metric) < 0 ? PALE : PALE.toReversed()),
    textfont: { color: INK },
    colorbar: colourBar(titled(state.metric)),
    text: ids.map((row) => row.map((id) => (isBuilt(id) ? figureText(id) : ""))),
    texttemplate: NARROW ? "" : "%{text}",
    hovertext: ids.map((row) => row.map(hoverText)),
  };
  const title = `Plot by device${cases.length > plots.length ? `, the best ${plots.length} plots` : ""}`;
  const layout = { xaxis: namedAxis(DEVICES), yaxis: downward(plots.map((plot) => PLOTS[plot])) };
  return figure(title, [trace], layout, (point) => request("open", ids[point.y][point.x]));
}

/** @param {number[]} cases */
export function supplyCurve(cases) {
  const sorted = cases.filter((id) => Number.isFinite(figureOf(MAIN_METRIC, id))).sort(byMetric(MAIN_METRIC));
  const gw = [];
  let built = 0;
  for (const [i, share] of ownShares(sorted).entries()) {
    built += (share * figureOf("capacity_mw", sorted[i])) / 1000;
    gw.push(built);
  }
  const heights = sorted.map((id) => figureOf(MAIN_METRIC, id) * about(MAIN_METRIC).scale);
  const { trace, layout } = steps(gw, heights, titled(MAIN_METRIC));
  const hover = { hovertext: sorted.map((id) => safe(nameOf(id))), hoverinfo: "text+y" };
  /** @param {any} point */
  const open = (point) => request("open", sorted[Math.min(point.pointIndex, sorted.length - 1)]);
  return figure("Supply curve", [{ ...trace, ...hover }], layout, open);
}
