// What map_data.py packs, as shapes.

import { data } from "../core/data.js";
import { unpackJson } from "../core/unpack.js";
import { decoded, shapeOf } from "./geometry.js";

/** @import { Line, Point, Shape } from "./geometry.js" */
/** @typedef {{ west: number, south: number, east: number, north: number, columns: number, depths: number[] }} Patch */
/** @typedef {Shape & { name: string, scenarios: string[] }} Feature */
/** @typedef {{ device: string, scenario: string, km: number, lines: number[][] }} Route */
/** @typedef {Shape & { centre: Point }} Place Its lines are its outline, if it has one. */
/**
 * @typedef {object} Scenery
 * @property {L.LatLngBounds | null} frame Where the land is cut off.
 * @property {(Place | null)[]} places By plot.
 * @property {Shape[]} land
 * @property {Patch[]} seabed
 * @property {Feature[]} exclusions
 * @property {Feature[]} existing
 * @property {(Shape & { kind: string, name: string | null })[]} landmarks
 * @property {Map<number, Route[]>} routes By plot, with those of its best case first.
 * @property {[string, string][]} credits
 * @property {string[]} tables Those of the farms that have rows.
 */

export const hasMap = () => Boolean(data.map.packed);

/** @type {Promise<Scenery> | undefined} */
let loading;

export function loadScenery() {
  loading ??= unpackJson(data.map.packed).then(read);
  return loading;
}

/** @param {Record<string, any>} written @returns {Scenery} */
function read(written) {
  const features = (/** @type {any[]} */ rows) => rows.map((row) => ({ ...row, ...shapeOf(decoded(row.lines)) }));
  const { frame, centres, outlines } = written;
  return {
    frame: frame && L.latLngBounds([frame[1], frame[0]], [frame[3], frame[2]]),
    places: centres.map((/** @type {Point | null} */ centre, /** @type {number} */ plot) => {
      return centre && placeOf(centre, decoded(outlines[plot]));
    }),
    land: written.land.map((/** @type {number[][]} */ lines) => shapeOf(decoded(lines))),
    seabed: written.seabed,
    exclusions: features(written.exclusions),
    existing: features(written.existing),
    landmarks: features(written.landmarks),
    routes: Map.groupBy(written.routes, (/** @type {Route & { plot: number }} */ route) => route.plot),
    credits: written.credits,
    tables: written.tables,
  };
}

/** @param {Point} centre @param {Line[]} lines @returns {Place} */
export function placeOf(centre, lines) {
  return { centre, lines, bounds: shapeOf([...lines, [centre]]).bounds };
}
