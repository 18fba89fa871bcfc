// The map that a user pans and zooms. Every move draws anew what is in view, in the detail that suits it.

import { plotOf, SCENARIOS, scenarioOf } from "../core/data.js";
import { detailOf, hasFullDetail } from "../core/details.js";
import { fill, h } from "../core/dom.js";
import { state } from "../core/state.js";
import { about, titled } from "../core/words.js";
import { depthLayer } from "./depth.js";
import {
  apart,
  cableLayer,
  chosenLayers,
  extentOf,
  farmOf,
  removedLayer,
  routeLayers,
  substationLayers,
  unitLayers,
  wakeRamp,
} from "./farm.js";
import { addButtons, addScaleAndCredits, framedMap, leaveScrollingToThePage } from "./frame.js";
import { around, pixelM, pixelsOf } from "./geometry.js";
import { depthKey, entry, inCorner, rampKey } from "./legend.js";
import { labelLayers, mainBounds, metricRamp, plotLayer, plotsOf } from "./plots.js";
import {
  dotRadius,
  exclusionLayers,
  existingLayers,
  inView,
  landLayers,
  landmarkLayers,
  MARGIN,
} from "./surroundings.js";

/** @import { Farm } from "./farm.js" */
/** @import { Ramp } from "./look.js" */
/** @import { Plot } from "./plots.js" */
/** @import { Scenery } from "./scenery.js" */

const FARM_PIXEL_M = 130; // farms appear once a pixel is no larger
const MOST_FARMS = 30;
const MOST_ROUTES = 30; // of more, only those of the farms that are drawn are shown
const FIT = { padding: L.point(28, 28), maxZoom: 13 };

export class Explorer {
  /** @type {Plot[]} */
  plots = [];
  /** @type {Farm | null} */
  chosen = null;
  /** @type {Map<number, Farm | null>} By case. */
  farms = new Map();
  /** @type {Set<string>} The layers that are switched off. */
  hidden = new Set();
  /** @type {(id: number) => unknown} */
  open = () => {};
  /** @type {Ramp | undefined} */
  ramp;
  drawings = 0;
  /** The plots that the view was last fitted to. */
  placed = "";

  /** @param {HTMLElement} element @param {Scenery} scenery */
  constructor(element, scenery) {
    const renderer = L.canvas({ padding: MARGIN, tolerance: 3 });
    const limits = scenery.frame ? { maxBounds: scenery.frame, maxBoundsViscosity: 1 } : {};
    const { map, view, legend } = framedMap(element, { renderer, zoomSnap: 0.1, ...limits });
    this.element = element;
    this.scenery = scenery;
    this.map = map;
    this.layers = L.layerGroup().addTo(map);
    this.metricKey = h("div", { class: "map-metric" });
    this.wakeKey = h("div", { class: "map-keys" });
    view.setAttribute("aria-label", "Map of the plots. The arrow keys move it, and + and - zoom.");
    legend.append(this.metricKey, ...this.switches());
    inCorner(map, "topright", this.wakeKey);
    addScaleAndCredits(map, scenery.credits);
    leaveScrollingToThePage(map);
    const buttons = addButtons(map, [
      ["+", "Zoom in", () => map.zoomIn()],
      ["−", "Zoom out", () => map.zoomOut()],
      ["All", "Show all plots", () => map.fitBounds(around(this.plots.map((plot) => plot.bounds)), FIT)],
      ["Plot", "Show the chosen plot", () => this.chosen && map.fitBounds(extentOf(this.chosen), FIT)],
    ]);
    this.toChosen = buttons[buttons.length - 1];
    map.on("moveend", () => this.draw());
    new ResizeObserver(() => view.clientHeight && map.invalidateSize({ debounceMoveend: true })).observe(view);
  }

  /** The legend, in which each layer that the study has can be switched off. */
  switches() {
    const { seabed, exclusions, existing, routes, landmarks, tables } = this.scenery;
    const has = (/** @type {string} */ kind) => landmarks.some((mark) => mark.kind === kind);
    /** @type {[string, unknown, (HTMLElement | false)[]][]} */
    const layers = [
      ["depth", seabed.length, [depthKey()]],
      ["exclusions", exclusions.length || tables.includes("usable_areas"), [entry("exclusion", "Excluded")]],
      ["existing", existing.length, [entry("existing", "Built farms")]],
      ["positions", tables.includes("positions"), [entry("unit", "Positions")]],
      ["cables", tables.includes("positions"), [entry("cable", "Cables")]],
      ["substations", tables.includes("substations"), [entry("substation", "Substations")]],
      ["routes", routes.size, [entry("route", "Export route")]],
      [
        "landmarks",
        has("port") || has("grid node"),
        [has("port") && entry("port", "Ports"), has("grid node") && entry("grid-node", "Grid nodes")],
      ],
    ];
    return layers.flatMap(([name, isThere, content]) => {
      const onchange = () => {
        if (!this.hidden.delete(name)) this.hidden.add(name);
        this.draw();
      };
      return isThere ? h("label", {}, h("input", { type: "checkbox", name, checked: "", onchange }), ...content) : [];
    });
  }

  /** The view stays unless the plots are others. @param {number[]} plots @param {number[]} cases @param {(id: number) => unknown} open */
  show(plots, cases, open) {
    this.plots = plotsOf(this.scenery, plots, cases);
    this.open = open;
    const metric = metricRamp(this.plots);
    this.ramp = metric?.ramp;
    fill(
      this.metricKey,
      metric && rampKey(titled(state.metric), metric.ramp, about(state.metric).decimals, metric.isCut),
      this.plots.some((plot) => !Number.isFinite(plot.value)) && entry("blank", "No result"),
    );
    if (this.plots.length && this.placed !== plots.join()) {
      this.placed = plots.join();
      const bounds = mainBounds(this.plots);
      const whole = this.scenery.frame ?? around(this.plots.map((plot) => plot.bounds)).pad(2);
      this.map.invalidateSize().setMinZoom(0);
      this.map.options.minZoom = Math.min(this.map.getBoundsZoom(whole), 8);
      this.map.fitBounds(bounds, { ...FIT, maxZoom: this.plots.length > 1 ? 9.5 : 8.5, animate: false });
    }
    return this.draw();
  }

  /** @param {number | null} id @param {Detail | null} detail */
  mark(id, detail) {
    this.chosen = id === null ? null : farmOf(this.scenery, id, detail);
    const place = this.chosen?.place;
    if (place && this.placed && !this.map.getBounds().intersects(place.bounds)) {
      this.map.panTo(place.centre, { animate: false });
    }
    return this.draw();
  }

  /** Whether farms are drawn. That starts farther out where the chosen plot fills the view. */
  isClose() {
    const { map, chosen } = this;
    const isLarge =
      chosen && inView(map, [chosen.place], 0).length && pixelsOf(map, chosen.place.bounds) > map.getSize().y / 2;
    return pixelM(map, map.getCenter().lat) <= FARM_PIXEL_M * (isLarge ? 3 : 1);
  }

  /** The chosen farm, and those of the best plots in view. @param {boolean} isClose Only then is their detail read. */
  async farmsInView(isClose) {
    const { chosen, scenery } = this;
    const plots = inView(this.map, this.plots, 0).toReversed();
    const farms = chosen ? [chosen] : [];
    for (const { id } of isClose || plots.length <= MOST_FARMS ? plots.slice(0, MOST_FARMS) : []) {
      if (chosen && plotOf(id) === plotOf(chosen.id)) continue;
      if (isClose && hasFullDetail(plotOf(id)) && !this.farms.has(id)) {
        this.farms.set(id, farmOf(scenery, id, await detailOf(id)));
      }
      const farm = this.farms.get(id) ?? farmOf(scenery, id, null);
      if (farm) farms.push(farm);
    }
    return farms;
  }

  /** The element is `aria-busy` until it has the latest view. */
  async draw() {
    if (!this.placed) return;
    const drawing = ++this.drawings;
    this.element.setAttribute("aria-busy", "true");
    const isClose = this.isClose();
    const farms = await this.farmsInView(isClose);
    if (drawing !== this.drawings) return;
    const { map, scenery, chosen } = this;
    const laidOut = isClose ? apart(farms) : [];
    const areFew = farms.length === 1 || farms.flatMap((farm) => farm.routes).length <= MOST_ROUTES;
    const routed = farms.filter((farm) => areFew || farm === chosen || laidOut.includes(farm));
    const scenario = SCENARIOS[chosen ? scenarioOf(chosen.id) : state.scenario];
    const wakes = this.hidden.has("positions") ? null : wakeRamp(laidOut);
    const isNear = dotRadius(map) > 0.7;
    const places = laidOut.map((farm) => farm.place);
    const existing = () => existingLayers(map, scenery, scenario, places);
    /** @type {[string, () => L.Layer[]][]} From the bottom up. */
    const layers = [
      ["depth", () => (scenery.seabed.length ? [depthLayer(map, scenery.seabed, 1, MARGIN)] : [])],
      ["exclusions", () => exclusionLayers(map, scenery, scenario)],
      ["land", () => landLayers(map, scenery)],
      ["existing", () => (isNear ? [] : existing())], // from afar they would hide the colours of the plots
      ["plots", () => [plotLayer(map, inView(map, this.plots), this.ramp, isClose, this.open)]],
      ["exclusions", () => laidOut.map(removedLayer)],
      ["existing", () => (isNear ? existing() : [])],
      ["chosen", () => (chosen ? chosenLayers(chosen.place, pixelsOf(map, chosen.place.bounds)) : [])],
      ["routes", () => routed.flatMap((farm) => routeLayers(farm, farm === chosen, isClose))],
      ["cables", () => laidOut.map((farm) => cableLayer(map, farm))],
      ["positions", () => laidOut.flatMap((farm) => unitLayers(map, farm, wakes))],
      ["substations", () => laidOut.flatMap(substationLayers)],
      ["landmarks", () => landmarkLayers(map, scenery)],
      [
        "labels",
        () => labelLayers(map, inView(map, this.plots, 0), chosen && { ...chosen.place, id: chosen.id }, isClose),
      ],
    ];
    this.layers.clearLayers();
    for (const [name, make] of layers) {
      if (!this.hidden.has(name)) this.layers.addLayer(L.layerGroup(make()));
    }
    fill(this.wakeKey, wakes && rampKey("Wake loss (%)", wakes, 0));
    this.toChosen.hidden = !chosen;
    this.element.setAttribute("aria-busy", "false");
  }
}
