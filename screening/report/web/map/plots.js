// The plots, coloured by the metric that is shown.

import { direction } from "../core/cases.js";
import { coloursFor, INK } from "../core/colours.js";
import { caseAt, DEVICES, deviceOf, figureOf, PLOTS, plotOf, reasonOf } from "../core/data.js";
import { state } from "../core/state.js";
import { about, shown, unitOf } from "../core/words.js";
import { around, pixelsOf, RADIANS } from "./geometry.js";
import { labelAt, Ramp, withTip } from "./look.js";

/** @import { Place, Scenery } from "./scenery.js" */
/** @typedef {Place & { id: number, value: number }} Plot With the case that stands for it, and that case's figure or NaN. */

const LEAST_PIXELS = 7; // a plot that is smaller is drawn as a dot
const MOST_LABELS = 25;

/** The best come last, and so lie on top. @param {Scenery} scenery @param {number[]} plots @param {number[]} cases */
export function plotsOf(scenery, plots, cases) {
  const byPlot = new Map(cases.map((id) => [plotOf(id), id]));
  const [{ scale }, best] = [about(state.metric), direction(state.metric)];
  /** @type {Plot[]} */
  const found = plots.flatMap((plot) => {
    const [place, id] = [scenery.places[plot], byPlot.get(plot)];
    const value = id === undefined ? Number.NaN : figureOf(state.metric, id) * scale;
    return place ? { ...place, id: id ?? caseAt(plot, Math.max(state.device, 0), state.scenario), value } : [];
  });
  const merit = (/** @type {Plot} */ plot) => (Number.isFinite(plot.value) ? best * plot.value : -Number.MAX_VALUE);
  return found.sort((a, b) => merit(a) - merit(b));
}

/** Among many, without the outliers, which would leave one colour for all the rest. @param {Plot[]} plots */
export function metricRamp(plots) {
  const sorted = Float64Array.from(plots.map((plot) => plot.value).filter(Number.isFinite)).sort();
  if (!sorted.length) return null;
  const skip = sorted.length > 20 ? Math.floor(sorted.length * 0.05) : 0;
  const ramp = new Ramp(sorted[skip], sorted[sorted.length - 1 - skip], coloursFor(state.metric));
  return { ramp, isCut: skip > 0 };
}

/** Where most plots are: without the few that lie far off, unless they take little more room. @param {Place[]} places */
export function mainBounds(places) {
  /** @type {(numbers: number[], share: number) => number} */
  const quantile = (numbers, share) => Float64Array.from(numbers).sort()[Math.floor(share * (numbers.length - 1))];
  const [lats, lons] = [0, 1].map((axis) => places.map((place) => place.centre[axis]));
  const [lat, lon] = [quantile(lats, 0.5), quantile(lons, 0.5)];
  const apart = places.map((_, i) => Math.hypot(lats[i] - lat, (lons[i] - lon) * Math.cos(lat * RADIANS)));
  const reach = quantile(apart, 0.75);
  const isSpread = places.length >= 8 && quantile(apart, 1) > Math.max(2.5 * reach, 3);
  return around(places.filter((_, i) => !isSpread || apart[i] <= 1.1 * reach).map((place) => place.bounds));
}

/** @param {Plot} plot */
function tipOf({ id, value }) {
  const { label } = about(state.metric);
  const figure = `${label} ${shown(state.metric, figureOf(state.metric, id))} ${unitOf(about(state.metric))}`;
  const lines = Number.isFinite(value) ? [DEVICES[deviceOf(id)], figure] : [reasonOf(id) ?? `No ${label}`];
  return [PLOTS[plotOf(id)], ...lines];
}

/**
 * @param {L.Map} map @param {Plot[]} plots Those in view. @param {Ramp | undefined} ramp
 * @param {Set<number>} faint The plots whose farm is drawn. @param {(id: number) => unknown} open
 */
export function plotLayer(map, plots, ramp, faint, open) {
  const radius = Math.min(Math.max(90 / Math.sqrt(plots.length), 1.5), plots.length > 60 ? 3 : 5);
  /** @type {Map<L.Layer, Plot>} */
  const drawn = new Map();
  for (const plot of plots) {
    const pixels = pixelsOf(map, plot.bounds);
    const colour = Number.isFinite(plot.value) ? ramp?.colour(plot.value) : undefined;
    const style = { className: "plot", fillColor: colour ?? "#fff", fillOpacity: colour ? 0.9 : 0.5, opacity: 0.55 };
    const edge = { color: INK, weight: radius > 2 || pixels > 14 ? 0.7 : 0 };
    if (pixels < Math.min(LEAST_PIXELS, 2 * radius)) {
      drawn.set(L.circleMarker(plot.centre, { ...style, ...edge, stroke: edge.weight > 0, radius }), plot);
    } else if (pixels > 160 || faint.has(plotOf(plot.id))) {
      const outlined = { color: colour ?? "#56626e", weight: 2, opacity: 1, fillOpacity: 0.14 };
      drawn.set(L.polygon(plot.lines, { ...style, ...outlined }), plot);
    } else {
      drawn.set(L.polygon(plot.lines, { ...style, ...edge, stroke: edge.weight > 0, smoothFactor: 0.3 }), plot);
    }
  }
  // One tooltip and one listener serve for all, which is quicker for thousands.
  const group = L.featureGroup([...drawn.keys()]);
  /** @type {Plot | undefined} */
  let pointed;
  group.on("mouseover click", (event) => {
    pointed = drawn.get(event.propagatedFrom);
    if (pointed && event.type === "click") open(pointed.id);
  });
  return withTip(group, () => (pointed ? tipOf(pointed) : []));
}

/**
 * Names above the plots, where few are in view and as far as they do not cover each other.
 * @param {L.Map} map @param {Plot[]} plots Those in view. @param {(Place & { id: number }) | null} chosen
 */
export function labelLayers(map, plots, chosen) {
  const others =
    plots.length > MOST_LABELS ? [] : plots.filter((plot) => !chosen || plotOf(plot.id) !== plotOf(chosen.id));
  /** @type {L.Bounds[]} */
  const taken = [];
  return [...(chosen ? [chosen] : []), ...others.toReversed()].flatMap((plot) => {
    const name = PLOTS[plotOf(plot.id)];
    const text = name.length > 28 ? `${name.slice(0, 27)}…` : name;
    const top = map.latLngToContainerPoint([plot.bounds.getNorth(), plot.centre[1]]);
    top.y = Math.min(top.y, map.latLngToContainerPoint(plot.centre).y - (plot === chosen ? 11 : 5));
    const box = L.bounds(top.subtract([3.6 * text.length, 16]), top.add([3.6 * text.length, 0]));
    if (taken.some((other) => other.intersects(box))) return [];
    taken.push(box);
    return labelAt(text, map.containerPointToLatLng(top), plot === chosen ? "chosen" : "");
  });
}
