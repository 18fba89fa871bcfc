// The first screen with its controls, and what follows it about all plots.

import { show } from "../charts/figure.js";
import { drawBars, plotsByDevices, supplyCurve } from "../charts/plots.js";
import { chosenCases, chosenPlots, MAIN_METRIC, METRICS } from "../core/cases.js";
import { DEVICES, data, has, SCENARIOS } from "../core/data.js";
import { byId, choices, numbered } from "../core/dom.js";
import { request, state } from "../core/state.js";
import { about, titled } from "../core/words.js";
import { drawMap } from "../map/index.js";
import { drawAssumptions } from "./assumptions.js";
import { excluded } from "./excluded.js";
import { drawFindings, drawTotals } from "./headline.js";
import { portfolio } from "./portfolio.js";
import { drawRanking, sortRanking } from "./ranking.js";

async function drawOverview() {
  const [plots, cases] = [chosenPlots(), chosenCases()];
  byId("map-title").textContent = titled(state.metric);
  drawFindings();
  drawTotals(plots, cases);
  drawRanking(cases);
  if (has("lon")) await drawMap(byId("map"), plots, cases, (/** @type {number} */ id) => request("open", id));
  else await drawBars(byId("map"), cases);
  const byDevice = cases.length > 0 && DEVICES.length > 1 && plotsByDevices(cases);
  await show(byId("whole"), byDevice, cases.length > 1 && supplyCurve(cases), portfolio(), excluded(plots));
}

/**
 * @param {"metric" | "device" | "scenario" | "country"} key
 * @param {[string | number, string][]} options
 * @param {boolean} isChoice Without a choice it is hidden.
 */
function control(key, options, isChoice) {
  const select = /** @type {HTMLSelectElement} */ (byId(key));
  choices(select, options, state[key], (value) => {
    Object.assign(state, { [key]: typeof state[key] === "number" ? Number(value) : value });
    if (key === "metric") sortRanking(value);
    drawOverview();
  });
  select.closest("label")?.toggleAttribute("hidden", !isChoice);
}

export async function startOverview() {
  state.metric = MAIN_METRIC;
  sortRanking(MAIN_METRIC);
  /** @type {[string, string][]} */
  const metrics = METRICS.filter((key) => key === MAIN_METRIC || has(key)).map((key) => [key, about(key).label]);
  /** @type {[string, string][]} */
  const countries = [...new Set(data.plots.country)].filter(Boolean).map((name) => [name, name]);
  control("metric", metrics, metrics.length > 1);
  control("device", [[-1, "Best on each plot"], ...numbered(DEVICES)], DEVICES.length > 1);
  control("scenario", numbered(SCENARIOS), SCENARIOS.length > 1);
  control("country", [["", "All"], ...countries.sort()], countries.length > 1);
  drawAssumptions();
  await drawOverview();
}
