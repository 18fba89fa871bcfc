// A Leaflet map with its scale, its credits and room for a legend; and how a user moves it.

import { h } from "../core/dom.js";
import { creditLine, inCorner } from "./legend.js";

/** @import { Scenery } from "./scenery.js" */

/** Fills `element`, which then has the Leaflet map as `map`. @param {HTMLElement} element @param {L.MapOptions} options */
export function framedMap(element, options) {
  const [view, legend] = [h("div", { class: "map-view" }), h("div", { class: "map-legend" })];
  element.classList.add("map");
  element.replaceChildren(view, legend);
  const own = { zoomControl: false, attributionControl: false, trackResize: false, maxZoom: 16, fadeAnimation: false };
  const map = L.map(view, { ...own, ...options });
  Object.assign(element, { map });
  return { map, view, legend };
}

/** @param {L.Map} map @param {Scenery["credits"]} credits */
export function addScaleAndCredits(map, credits) {
  L.control.scale({ imperial: false, maxWidth: 90 }).addTo(map);
  inCorner(map, "bottomright", creditLine(credits));
}

/** The wheel and one finger scroll the page. Ctrl with the wheel zooms, and two fingers move the map. @param {L.Map} map */
export function leaveScrollingToThePage(map) {
  const view = map.getContainer();
  const hint = view.appendChild(h("div", { class: "map-hint", "aria-hidden": "true" }));
  const tell = (/** @type {string} */ text) => {
    hint.textContent = text;
    hint.animate({ opacity: [1, 1, 1, 0] }, 1500);
  };
  const onWheel = (/** @type {WheelEvent} */ event) => {
    if (event.ctrlKey || event.metaKey) return;
    event.stopImmediatePropagation();
    tell("Hold Ctrl or ⌘ to zoom with the wheel");
  };
  view.addEventListener("wheel", onWheel, { capture: true, passive: true });
  if (matchMedia("(pointer: coarse)").matches) {
    map.dragging.disable();
    view.addEventListener("touchmove", (event) => event.touches.length === 1 && tell("Move the map with two fingers"));
  }
}

/** Leaflet's own are links. @param {L.Map} map @param {[string, string, () => void][]} actions Sign, name and effect. */
export function addButtons(map, actions) {
  const buttons = actions.map(([sign, name, onclick]) => {
    return h("button", { type: "button", title: name, "aria-label": name, onclick }, sign);
  });
  inCorner(map, "topleft", h("div", { class: "map-buttons" }, ...buttons));
  return buttons;
}
