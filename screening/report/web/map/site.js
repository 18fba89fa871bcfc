// The two still maps of a site sheet. They are drawn as vectors, to print sharply.

import { plotOf, SCENARIOS, scenarioOf } from "../core/data.js";
import { fill } from "../core/dom.js";
import { depthLayer } from "./depth.js";
import {
  cableLayer,
  chosenLayers,
  extentOf,
  partsOf,
  removedLayer,
  routeLayers,
  substationLayers,
  unitLayers,
  wakeRamp,
} from "./farm.js";
import { addScaleAndCredits, framedMap } from "./frame.js";
import { around, pixelsOf, shapeOf } from "./geometry.js";
import { depthKey, entry, rampKey } from "./legend.js";
import { CHOSEN, STYLES } from "./look.js";
import { exclusionLayers, existingLayers, inView, landLayers } from "./surroundings.js";

/** @import { Farm } from "./farm.js" */
/** @import { Point } from "./geometry.js" */
/** @import { Scenery } from "./scenery.js" */
/** @typedef {{ layers: L.Layer[], keys: Child[] }} Drawing With its legend. */
/** @typedef {{ bounds: L.LatLngBounds, credited: string[], draw: (map: L.Map) => Drawing }} Subject */

const PRINT_SHARPNESS = 3;
const STILL = {
  dragging: false,
  scrollWheelZoom: false,
  doubleClickZoom: false,
  touchZoom: false,
  boxZoom: false,
  keyboard: false,
};

/** @param {L.Map} map @param {Scenery} scenery */
const seabedLayers = (map, { seabed }) => (seabed.length ? [depthLayer(map, seabed, PRINT_SHARPNESS, 0)] : []);

/** @param {Scenery} scenery @param {Point} point */
function nearestLand({ land }, point) {
  const stretch = Math.cos((point[0] * Math.PI) / 180);
  let [nearest, least] = [point, Number.POSITIVE_INFINITY];
  for (const shore of land.flatMap((shape) => shape.lines)) {
    for (const each of shore) {
      const apart = Math.hypot(each[0] - point[0], (each[1] - point[1]) * stretch);
      if (apart < least) [nearest, least] = [each, apart];
    }
  }
  return nearest;
}

/** The plot with its export routes, and enough of the coast to know it by. @param {Scenery} scenery @param {Farm} farm @returns {Subject} */
export function whereabouts(scenery, farm) {
  const { place, routes } = farm;
  const reached = shapeOf([[nearestLand(scenery, place.centre)], ...routes.map((route) => route.line)]).bounds;
  const bounds = around([place.bounds, reached]).pad(0.2).extend(L.latLng(place.centre).toBounds(140_000));
  const draw = (/** @type {L.Map} */ map) => {
    const quiet = {
      className: "plot",
      color: "#56626e",
      weight: 0.4,
      fillColor: "#fff",
      fillOpacity: 0.3,
      interactive: false,
    };
    const places = scenery.places.flatMap((each, plot) => (each?.lines.length && plot !== plotOf(farm.id) ? each : []));
    const others = inView(map, places, 0).map((each) => L.polygon(each.lines, quiet));
    const layers = [
      ...seabedLayers(map, scenery),
      ...landLayers(map, scenery),
      ...others,
      L.polygon(place.lines, { stroke: false, fillColor: CHOSEN, fillOpacity: 0.35, interactive: false }),
      ...chosenLayers(place, pixelsOf(map, place.bounds), 1.6),
      ...routeLayers(farm, true),
      ...routes.map(({ line }) => L.circleMarker(line[line.length - 1], STYLES.routeEnd)),
    ];
    const keys = [
      entry("chosen", "This plot"),
      others.length > 0 && entry("blank", "Other plots"),
      routes.length > 0 && entry("route", "Export route"),
      scenery.seabed.length > 0 && depthKey(),
    ];
    return { layers, keys };
  };
  return { bounds, credited: ["Coast", "Plots", "Depth"], draw };
}

/** @param {Scenery} scenery @param {Farm} farm @returns {Subject} */
export function layout(scenery, farm) {
  const { place, units } = farm;
  const [scenario, wakes, parts] = [SCENARIOS[scenarioOf(farm.id)], wakeRamp([farm]), partsOf(farm)];
  const draw = (/** @type {L.Map} */ map) => {
    const zones = exclusionLayers(map, scenery, scenario, 0);
    const existing = existingLayers(map, scenery, scenario, units.length ? [place] : [], 0);
    const layers = [
      ...seabedLayers(map, scenery),
      ...zones,
      ...landLayers(map, scenery),
      removedLayer(farm),
      ...existing,
      ...(place.lines.length || !units.length ? chosenLayers(place, pixelsOf(map, place.bounds), 1.2) : []),
      ...routeLayers(farm, true),
      cableLayer(map, farm),
      ...unitLayers(map, farm, wakes),
      ...substationLayers(farm),
    ];
    const keys = [
      wakes && rampKey("Wake loss (%)", wakes, 0),
      ...(parts.length > 1 || !wakes ? parts.map((part, i) => entry(i ? "unit small" : "unit", part)) : []),
      !units.length && entry("chosen", "This plot; the report holds no positions for it"),
      farm.cables.length > 0 && entry("cable", "Cable"),
      farm.substations.length > 0 && entry("substation", "Substation"),
      farm.routes.length > 0 && entry("route", "Export"),
      zones.length + farm.removed.length > 0 && entry("exclusion", "Excluded"),
      existing.length > 0 && entry("existing", "Built"),
      scenery.seabed.length > 0 && depthKey(),
    ];
    return { layers, keys };
  };
  const bounds = extentOf(farm).pad(0.08).extend(L.latLng(place.centre).toBounds(1500));
  return { bounds, credited: ["Coast", "Depth", "Built farms", "Exclusions"], draw };
}

/**
 * Draws into `element` once that has a size, and again when the size changes, as it may for print.
 * @param {HTMLElement} element @param {Scenery} scenery @param {Subject} subject @returns {Promise<void>}
 */
export function stillMap(element, scenery, { bounds, credited, draw }) {
  const { map, view, legend } = framedMap(element, { renderer: L.svg({ padding: 0 }), zoomSnap: 0, ...STILL });
  const layers = L.layerGroup().addTo(map);
  addScaleAndCredits(
    map,
    scenery.credits.filter(([what]) => credited.includes(what)),
  );
  let drawnSize = "";
  const size = () => `${view.clientWidth} ${view.clientHeight}`;
  const redraw = () => {
    // The legend may take room from the map, which is then fitted once more.
    for (let pass = 0; pass < 2 && view.clientHeight && size() !== drawnSize; pass++) {
      drawnSize = size();
      layers.clearLayers();
      map.invalidateSize().fitBounds(bounds, { animate: false });
      const drawing = draw(map);
      layers.addLayer(L.layerGroup(drawing.layers));
      fill(legend, drawing.keys);
    }
  };
  return new Promise((resolve) => {
    const print = matchMedia("print");
    const observer = new ResizeObserver(() => {
      redraw();
      if (element.isConnected) resolve();
      if (element.isConnected || !drawnSize) return;
      observer.disconnect();
      print.removeEventListener("change", redraw);
      map.remove();
    });
    observer.observe(element);
    print.addEventListener("change", redraw);
  });
}
