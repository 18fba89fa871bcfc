// The plots, coloured by the metric that is shown.

import { direction } from "../core/cases.js";
import { coloursFor, INK } from "../core/colours.js";
import { caseAt, DEVICES, deviceOf, figureOf, PLOTS, plotOf, reasonOf } from "../core/data.js";
import { state } from "../core/state.js";
import { about, shown, unitOf } from "../core/words.js";
import { around, pixelsOf, sideDeg } from "./geometry.js";
import { labelAt, Ramp, withTip } from "./look.js";

/** @import { Place, Scenery } from "./scenery.js" */
/** @typedef {Place & { id: number, value: number }} Plot With the case that stands for it, and that case's figure or NaN. */

const FAR_SHARE = 0.1; // of the plots, on each side, that the first view may leave out
const WHOLE_DEG = 8; // plots that span less are always shown together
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

/**
 * Where most plots are. That is all of them, unless a few lie so far off that they would more than halve the scale.
 * @param {Place[]} places
 */
export function mainBounds(places) {
  const all = around(places.map((place) => place.bounds));
  const [[south, north], [west, east]] = [0, 1].map((axis) => {
    const sorted = Float64Array.from(places, (place) => place.centre[axis]).sort();
    const skip = Math.floor(FAR_SHARE * sorted.length);
    return [sorted[skip], sorted[sorted.length - 1 - skip]];
  });
  const middle = L.latLngBounds([south, west], [north, east]).pad(0.1);
  const most = around([middle, ...places.flatMap((place) => (middle.contains(place.centre) ? place.bounds : []))]);
  const [allDeg, mostDeg] = [all, most].map(sideDeg);
  return allDeg > Math.max(2 * mostDeg, WHOLE_DEG) ? most : all;
}

/** @param {Plot} plot */
function tipOf({ id, value }) {
  const { label } = about(state.metric);
  const figure = `${label} ${shown(state.metric, figureOf(state.metric, id))} ${unitOf(about(state.metric))}`;
  const lines = Number.isFinite(value) ? [DEVICES[deviceOf(id)], figure] : [reasonOf(id) ?? `No ${label}`];
  return [PLOTS[plotOf(id)], ...lines];
}

/**
 * How a plot is painted. From close by it is little more than an outline, so that what lies in it can be seen.
 * @param {string | undefined} colour None for a plot without a result. @param {number} pixels @param {boolean} isClose
 * @returns {L.PathOptions}
 */
function styleOf(colour, pixels, isClose) {
  const edge = { className: "plot", color: INK, weight: 0.7, opacity: 0.5, stroke: pixels > 4 };
  if (!colour) return { ...edge, opacity: 0.35, fillColor: "#fff", fillOpacity: pixels > 12 ? 0.15 : 0.5 };
  if (isClose && pixels > 20)
    return { ...edge, color: colour, weight: 2.5, opacity: 1, fillColor: colour, fillOpacity: 0.05 };
  return { ...edge, fillColor: colour, fillOpacity: pixels > 100 ? 0.7 : 0.9 };
}

/**
 * Small plots lie on top of large ones.
 * @param {L.Map} map @param {Plot[]} plots Those in view. @param {Ramp | undefined} ramp
 * @param {boolean} isClose @param {(id: number) => unknown} open
 */
export function plotLayer(map, plots, ramp, isClose, open) {
  const crowded = map.getSize().x < 500 ? 2 : 2.8;
  const radius = Math.min(Math.max(90 / Math.sqrt(plots.length), 1.5), plots.length > 60 ? crowded : 5);
  const sized = plots.map((plot) => ({ plot, pixels: Math.max(pixelsOf(map, plot.bounds), 2 * radius) }));
  /** @type {Map<L.Layer, Plot>} */
  const drawn = new Map();
  for (const { plot, pixels } of sized.sort((a, b) => Math.round(b.pixels / 4) - Math.round(a.pixels / 4))) {
    const style = styleOf(Number.isFinite(plot.value) ? ramp?.colour(plot.value) : undefined, pixels, isClose);
    if (pixels > 2 * radius) drawn.set(L.polygon(plot.lines, { ...style, smoothFactor: 0.3 }), plot);
    else drawn.set(L.circleMarker(plot.centre, { ...style, radius }), plot);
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

/** The middle of a plot's northern end. @param {Place} place */
function topOf({ lines, centre, bounds }) {
  const least = bounds.getNorth() - 0.1 * (bounds.getNorth() - bounds.getSouth());
  const end = L.latLngBounds([centre, ...lines.flat()].filter(([lat]) => lat >= least));
  return L.latLng(bounds.getNorth(), end.getCenter().lng);
}

/**
 * Names above the plots, where few are in view and as far as they do not cover each other.
 * @param {L.Map} map @param {Plot[]} plots Those in view. @param {(Place & { id: number }) | null} chosen
 * @param {boolean} isClose Otherwise a large plot has its name within it.
 */
export function labelLayers(map, plots, chosen, isClose) {
  const view = map.getBounds();
  const isNamed = (/** @type {Plot} */ plot) =>
    view.contains(plot.centre) && plotOf(plot.id) !== plotOf(chosen?.id ?? -1);
  const others = plots.length > MOST_LABELS ? [] : plots.filter(isNamed);
  /** @type {L.Bounds[]} */
  const taken = [];
  return [...(chosen ? [chosen] : []), ...others.toReversed()].flatMap((plot) => {
    const name = PLOTS[plotOf(plot.id)];
    const text = name.length > 28 ? `${name.slice(0, 27)}…` : name;
    const isRoomy = plot !== chosen && pixelsOf(map, plot.bounds) > 150 && !isClose;
    const top = map.latLngToContainerPoint(isRoomy ? plot.centre : topOf(plot));
    top.y = Math.min(top.y, map.latLngToContainerPoint(plot.centre).y - (plot === chosen ? 11 : 5));
    const box = L.bounds(top.subtract([3.6 * text.length, 16]), top.add([3.6 * text.length, 0]));
    if (taken.some((other) => other.intersects(box))) return [];
    taken.push(box);
    return labelAt(text, map.containerPointToLatLng(top), plot === chosen ? "chosen" : "");
  });
}
