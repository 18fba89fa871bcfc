// The table of plots, which the reader can sort and search.

import { byMetric, chosenCases, direction } from "../core/cases.js";
import { DEVICES, data, deviceOf, figureOf, has, nameOf, PLOTS, plotOf } from "../core/data.js";
import { byId, fill, h } from "../core/dom.js";
import { button, caseButton, measure } from "../core/parts.js";
import { request, state } from "../core/state.js";
import { about, fixed, shown } from "../core/words.js";

const FIGURES = [
  ...["lcoe", "depth_m", "distance_km", "capacity_mw", "capacity_factor", "net_mwh", "p90_mwh"],
  ...["strike_price", "npv", "irr"],
].filter(has);

/** @type {Record<string, {label: string, of: (id: number) => string}>} */
const TEXTS = {
  plot: { label: "Plot", of: (id) => PLOTS[plotOf(id)] },
  country: { label: "Country", of: (id) => data.plots.country[plotOf(id)] ?? "" },
  device: { label: "Device", of: (id) => DEVICES[deviceOf(id)] },
};
const TEXT_KEYS = Object.keys(TEXTS).filter((key) => key !== "country" || data.plots.country.some(Boolean));
const COLLATOR = new Intl.Collator("en", { numeric: true });
const SEARCH = /** @type {HTMLInputElement} */ (byId("search"));

/** `sign` is 1 for descending. */
const view = { key: "", sign: 1, rows: 100 };

/** @param {string} key */
export function sortRanking(key) {
  view.key = key;
  view.sign = key in TEXTS ? -1 : direction(key);
}

/** @param {string} key */
function head(key) {
  const onclick = () => {
    if (key === view.key) view.sign *= -1;
    else sortRanking(key);
    drawRanking();
    byId("ranking").querySelector(`th[data-key="${key}"]`)?.querySelector("button")?.focus();
  };
  const sorted = key === view.key && (view.sign < 0 ? "ascending" : "descending");
  const words = key in TEXTS ? null : about(key);
  return h(
    "th",
    { "data-key": key, class: words && "number", "aria-sort": sorted, title: words?.meaning },
    h("button", { class: "plain", onclick }, (words ?? TEXTS[key]).label),
    words && measure(words),
  );
}

/** @type {(id: number, key: string) => HTMLElement} */
function cell(id, key) {
  if (!(key in TEXTS)) return h("td", { class: "number", "data-key": key }, shown(key, figureOf(key, id)));
  const text = TEXTS[key].of(id);
  return h("td", { "data-key": key }, key === "plot" ? caseButton(id, text) : text);
}

/** @type {(id: number, rank: number, keys: string[]) => HTMLElement} */
function row(id, rank, keys) {
  const box = h("input", { type: "checkbox", "aria-label": `Compare ${nameOf(id)}`, "data-case": id });
  box.onchange = () => request(box.checked ? "compare" : "uncompare", id);
  const cells = keys.map((key) => cell(id, key));
  return h("tr", {}, h("td", {}, box), h("td", { class: "number" }, fixed(rank, 0)), cells);
}

/** Shows which cases are open and compared. */
export function markRanking() {
  for (const box of byId("ranking").querySelectorAll("input")) {
    const id = Number(box.dataset.case);
    box.checked = state.compared.includes(id);
    box.closest("tr")?.classList.toggle("picked", id === state.open);
  }
}

export function drawRanking(cases = chosenCases()) {
  const ranked = cases.toSorted(byMetric(state.metric));
  const ranks = new Map(ranked.map((id, i) => [id, i + 1]));
  const found = ranked.filter((id) => nameOf(id).toLowerCase().includes(SEARCH.value.toLowerCase()));
  const text = TEXTS[view.key]?.of;
  found.sort(text ? (a, b) => -view.sign * COLLATOR.compare(text(a), text(b)) : byMetric(view.key, view.sign));
  const keys = [...TEXT_KEYS, ...new Set([state.metric, ...FIGURES])];
  const heads = [h("th", { "aria-label": "Compare" }), h("th", { class: "number" }, "#"), keys.map(head)];
  const rows = found.slice(0, view.rows).map((id) => row(id, ranks.get(id) ?? 0, keys));
  fill(byId("ranking"), h("table", {}, h("thead", {}, h("tr", {}, heads)), h("tbody", {}, rows)));
  const showMore = () => {
    view.rows *= 5;
    drawRanking(cases);
  };
  fill(
    byId("ranking-note"),
    found.length ? "Open a plot by its name or on the map. Tick two to five to compare them. " : "No case matches. ",
    found.length > view.rows && button(`Show more of ${fixed(found.length, 0)}`, showMore),
  );
  markRanking();
}

SEARCH.oninput = () => drawRanking();
