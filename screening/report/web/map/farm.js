// One case's farm as shapes, and as layers.

import { INK } from "../core/colours.js";
import { DEVICES, deviceOf, nameOf, plotOf, SCENARIOS, scenarioOf } from "../core/data.js";
import { fixed } from "../core/words.js";
import { decoded, holds, located, shapeOf } from "./geometry.js";
import { Ramp, STYLES, symbolAt, WAKE_COLOURS, withTip } from "./look.js";
import { placeOf } from "./scenery.js";
import { dotRadius } from "./surroundings.js";

/** @import { Line, Point } from "./geometry.js" */
/** @import { Place, Route, Scenery } from "./scenery.js" */
/** @typedef {Record<string, any> & { point: Point }} Spot A row of `positions` or `substations`. */
/**
 * @typedef {object} Farm
 * @property {number} id
 * @property {Place} place
 * @property {Line[]} removed What the constraints take of the plot.
 * @property {Spot[]} units
 * @property {Spot[]} substations
 * @property {Line[]} cables
 * @property {{ line: Line, km: number }[]} routes
 */

/**
 * Without `detail`, it has its outline and any export routes alone. A plot without a position has none.
 * @param {Scenery} scenery @param {number} id @param {Detail | null} detail @returns {Farm | null}
 */
export function farmOf(scenery, id, detail) {
  const place = scenery.places[plotOf(id)];
  if (!place) return null;
  const [device, scenario] = [DEVICES[deviceOf(id)], SCENARIOS[scenarioOf(id)]];
  const isOwn = (/** @type {Record<string, any>} */ row) =>
    row.scenario === scenario && (row.device ?? device) === device;
  const lines = (/** @type {number[][]} */ written) => decoded(written, place.centre[1]);
  const route = (/** @type {Route} */ row) => ({ line: lines(row.lines)[0], km: row.km });
  if (!detail?.shapes) {
    const routes = (scenery.routes.get(plotOf(id)) ?? []).filter(isOwn).map(route);
    return { id, place, removed: [], units: [], substations: [], cables: [], routes };
  }
  /** @type {(table: string) => Spot[]} */
  const spots = (table) =>
    detail.rows(table).map((/** @type {any} */ row) => ({ ...row, point: located(place.centre, row) }));
  const units = spots("positions");
  /** @type {(Route & { kind: string, from_unit: number })[]} */
  const stored = detail.shapes.cables.filter(isOwn);
  const paths = new Map(stored.map((cable) => [cable.from_unit, cable.lines]));
  const points = new Map(units.map((unit) => [unit.unit, unit.point]));
  const cables = units.flatMap((unit) => {
    const [path, end] = [paths.get(unit.unit), points.get(unit.cable_to)];
    if (path) return lines(path);
    return end ? [[unit.point, end]] : [];
  });
  return {
    id,
    place: placeOf(place.centre, lines(detail.shapes.outline)),
    removed: lines(detail.shapes.removed.find(isOwn)?.lines ?? []),
    units,
    substations: spots("substations"),
    cables,
    routes: stored.filter((cable) => cable.kind === "export").map(route),
  };
}

/** The farms with units, without each that would stand among those of an earlier one. @param {Farm[]} farms */
export function apart(farms) {
  /** @type {(farm: Farm, other: Farm) => boolean} */
  const isWithin = (farm, other) => {
    return farm.units.filter((unit) => holds(other.place, unit.point)).length > farm.units.length / 5;
  };
  /** @type {Farm[]} */
  const kept = [];
  for (const farm of farms) {
    if (farm.units.length && !kept.some((other) => isWithin(farm, other) || isWithin(other, farm))) kept.push(farm);
  }
  return kept;
}

/** In whole per cent, or null where no unit loses anything. @param {Farm[]} farms */
export function wakeRamp(farms) {
  const losses = farms.flatMap((farm) => farm.units.map((unit) => 100 * unit.wake_loss)).filter((loss) => loss > 0);
  if (!losses.length) return null;
  const [low, high] = [Math.min, Math.max].map((pick) => losses.reduce((a, b) => pick(a, b)));
  return new Ramp(Math.floor(low), Math.ceil(high), WAKE_COLOURS);
}

/** @param {Farm} farm */
export const partsOf = (farm) => [...new Set(farm.units.map((unit) => String(unit.part)))];

/** The units of a mixed farm's later parts are smaller. @param {L.Map} map @param {Farm} farm @param {Ramp | null} ramp */
export function unitLayers(map, farm, ramp) {
  const [parts, full] = [partsOf(farm), Math.max(dotRadius(map), 1.6)];
  return farm.units.map((unit) => {
    const radius = full * 0.6 ** parts.indexOf(unit.part);
    const fillColor = ramp?.colour(100 * unit.wake_loss) ?? WAKE_COLOURS[0];
    const style = { className: "unit", radius, color: INK, weight: Math.min(radius / 4, 1), fillColor, fillOpacity: 1 };
    return withTip(L.circleMarker(unit.point, style), () => [
      `Unit ${unit.unit}, ${unit.part}`,
      `Wake loss ${fixed(100 * unit.wake_loss, 1)} %`,
      ...(unit.depth_m == null ? [] : [`Depth ${fixed(unit.depth_m, 0)} m`]),
    ]);
  });
}

/** @param {L.Map} map @param {Farm} farm */
export function cableLayer(map, farm) {
  const weight = Math.min(Math.max(dotRadius(map) / 3.5, 0.6), 1.6);
  return L.polyline(farm.cables, { ...STYLES.cable, weight, interactive: false });
}

/** @param {Farm} farm */
export const removedLayer = (farm) => L.polygon(farm.removed, { ...STYLES.removed, interactive: false });

/** @param {Farm} farm */
export function substationLayers(farm) {
  return farm.substations.map((each) => {
    const lines = () => [`Substation ${each.substation}`, `${each.units} units, ${fixed(each.capacity_mw, 0)} MW`];
    return withTip(symbolAt("substation", each.point), lines);
  });
}

/** @param {Farm} farm @param {boolean} isChosen @param {boolean} interactive From afar, a route would take its plot's clicks. */
export function routeLayers(farm, isChosen, interactive = true) {
  const style = isChosen ? STYLES.route : { ...STYLES.route, weight: 1, opacity: 0.6, dashArray: "4 3" };
  const lines = isChosen ? farm.routes.map((route) => route.line) : [];
  const routes = farm.routes.map(({ line, km }) => {
    return withTip(L.polyline(line, { ...style, interactive }), () => [
      nameOf(farm.id),
      `Export route, ${fixed(km, 1)} km`,
    ]);
  });
  return [L.polyline(lines, STYLES.underRoute), ...routes];
}

/** The outline, or a ring around a plot that is too small for one. @param {Place} place @param {number} pixels */
export function chosenLayers(place, pixels, weight = 2.5) {
  return [
    { ...STYLES.halo, weight: 2.2 * weight },
    { ...STYLES.chosen, weight },
  ].map((look) => {
    const style = { ...look, interactive: false };
    return pixels < 14 ? L.circleMarker(place.centre, { ...style, radius: 10 }) : L.polygon(place.lines, style);
  });
}

/** The box of the plot and its units. @param {Farm} farm */
export const extentOf = ({ place, units }) =>
  shapeOf([...place.lines, [place.centre], units.map((unit) => unit.point)]).bounds;
