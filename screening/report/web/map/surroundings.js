// The layers around the plots. Each function gives those of one view.

import { coarsened, holds, pixelDeg, pixelM, pixelsOf } from "./geometry.js";
import { STYLES, symbolAt, withTip } from "./look.js";

/** @import { Line, Shape } from "./geometry.js" */
/** @import { Feature, Scenery } from "./scenery.js" */

export const MARGIN = 0.3; // what is drawn beyond the view, as a share of it
const MOST_SYMBOLS = 80;

/** @template {Shape} T @param {L.Map} map @param {T[]} shapes */
export function inView(map, shapes, margin = MARGIN) {
  const view = map.getBounds().pad(margin);
  return shapes.filter((shape) => view.intersects(shape.bounds));
}

/** Land, borders and a study's own coast, no finer than the view can show. @param {L.Map} map @param {Scenery} scenery */
export function landLayers(map, { land, landmarks, frame }) {
  const quiet = { interactive: false };
  const visible = inView(map, land).filter((shape) => pixelsOf(map, shape.bounds) > 1.5);
  const rings = visible.flatMap((shape) => shape.lines.map((ring) => coarsened(ring, pixelDeg(map))));
  /** @type {L.Polyline<any>[]} */
  const layers = [L.polygon(rings, { ...STYLES.land, ...quiet })];
  for (const kind of /** @type {const} */ (["border", "coast"])) {
    const lines = inView(map, landmarks).flatMap((mark) => (mark.kind === kind ? mark.lines : []));
    layers.push(L.polyline(lines, { ...STYLES[kind], ...quiet }));
  }
  if (frame) {
    const rings = [frame.pad(10), frame.pad(-0.001)].map((box) => {
      return [box.getSouthWest(), box.getNorthWest(), box.getNorthEast(), box.getSouthEast()];
    });
    layers.push(L.polygon(rings, { ...STYLES.beyond, ...quiet }));
  }
  return layers;
}

/** @param {L.Map} map @param {Feature[]} features @param {string} scenario @param {number} margin */
const shownIn = (map, features, scenario, margin) =>
  inView(map, features, margin).filter((each) => each.scenarios.includes(scenario));

/** @param {L.Map} map @param {Scenery} scenery @param {string} scenario */
export function exclusionLayers(map, scenery, scenario, margin = MARGIN) {
  return shownIn(map, scenery.exclusions, scenario, margin)
    .filter((zone) => pixelsOf(map, zone.bounds) > 0.5)
    .map((zone) => withTip(L.polygon(zone.lines, STYLES.exclusion), () => [zone.name, "Exclusion, with its buffer"]));
}

/** The radius of a unit's dot, which grows until it is about as wide as a rotor. @param {L.Map} map */
export const dotRadius = (map) => Math.min(Math.max(230 / pixelM(map, map.getCenter().lat), 0.7), 7);

/**
 * Turbines that would cover each other share a dot.
 * @param {L.Map} map @param {Scenery} scenery @param {string} scenario
 * @param {Shape[]} replaced The plots whose new farm is drawn in place of what stands.
 */
export function existingLayers(map, scenery, scenario, replaced, margin = MARGIN) {
  const [view, radius] = [map.getBounds().pad(margin), 0.85 * dotRadius(map) ** 0.8];
  const [taken, cell] = [new Set(), 2.5 * pixelDeg(map)];
  const interactive = radius > 1.5; // from afar, the plot beneath is what a click means
  /** @param {Line} line */
  const drawn = (line) => {
    if (line.length > 1) return L.polygon(line, { ...STYLES.existingArea, interactive });
    const [point] = line;
    const key = `${Math.round(point[0] / cell)} ${Math.round(point[1] / cell)}`;
    if (taken.has(key) || !view.contains(point) || replaced.some((plot) => holds(plot, point))) return [];
    taken.add(key);
    return L.circleMarker(point, { ...STYLES.existing, radius, interactive, stroke: radius > 0.7 });
  };
  return shownIn(map, scenery.existing, scenario, margin).flatMap((farm) => {
    return farm.lines.flatMap(drawn).map((layer) => withTip(layer, () => [farm.name, "Built farm"]));
  });
}

/** Ports and grid nodes, once few are in view. @param {L.Map} map @param {Scenery} scenery */
export function landmarkLayers(map, scenery) {
  const spots = inView(map, scenery.landmarks, 0).flatMap((mark) => {
    return ["port", "grid node"].includes(mark.kind) ? mark.lines.map(([point]) => ({ ...mark, point })) : [];
  });
  if (spots.length > MOST_SYMBOLS || pixelM(map, map.getCenter().lat) > 500) return [];
  return spots.map(({ kind, name, point }) => {
    const title = kind === "port" ? "Port" : "Grid node";
    return withTip(symbolAt(kind.replace(" ", "-"), point), () => (name ? [name, title] : [title]));
  });
}
