// Which cases the controls pick, and their order.

import { caseAt, DEVICES, data, figureOf, has, isBuilt, PLOTS, plotOf } from "./data.js";
import { sum } from "./rows.js";
import { state } from "./state.js";

/** The figures that every case has in the file, in the order that they are offered. */
export const METRICS = [
  ...["lcoe", "npv", "irr", "equity_irr", "strike_price", "breakeven_price", "capex", "capacity_factor", "net_mwh"],
  ...["p90_mwh", "capacity_mw", "units", "wake_loss", "hub_wind_ms", "depth_m", "distance_km", "area_km2"],
];
export const MAIN_METRIC = has("lcoe") ? "lcoe" : "capacity_factor";
const LESS_IS_BETTER = ["lcoe", "strike_price", "breakeven_price", "capex", "wake_loss", "depth_m", "distance_km"];
const SHARED = new Map(data.shared.map(([plot, pieces, shares]) => [plot, { pieces, shares }]));

/** @param {string} key Gives 1 where more is better, and -1 where less is. */
export const direction = (key) => (LESS_IS_BETTER.includes(key) ? -1 : 1);

/** @type {(key: string, sign?: number) => (a: number, b: number) => number} Best first, and cases without it last. */
export function byMetric(key, sign = direction(key)) {
  /** @param {number} id */
  const score = (id) => (Number.isFinite(figureOf(key, id)) ? -sign * figureOf(key, id) : Number.MAX_VALUE);
  return (a, b) => score(a) - score(b) || a - b;
}

export const chosenPlots = () =>
  [...PLOTS.keys()].filter((plot) => !state.country || data.plots.country[plot] === state.country);

/** @param {number} plot */
export const casesOf = (plot) => DEVICES.map((_, device) => caseAt(plot, device, state.scenario));

/** @param {number} plot Its cases with the chosen device, or with any. */
export const wantedCasesOf = (plot) =>
  state.device < 0 ? casesOf(plot) : [caseAt(plot, state.device, state.scenario)];

/** One case for each plot: that of the chosen device, or else of its best. */
export function chosenCases() {
  const order = byMetric(MAIN_METRIC);
  return chosenPlots().flatMap((plot) => wantedCasesOf(plot).filter(isBuilt).sort(order).slice(0, 1));
}

/** @param {number[]} ids Gives the part of each case's plot that no earlier one covers. */
export function ownShares(ids) {
  const taken = new Set();
  return ids.map((id) => {
    const { pieces, shares } = SHARED.get(plotOf(id)) ?? { pieces: [], shares: [] };
    const lost = sum(shares.filter((_, i) => taken.has(pieces[i])));
    for (const piece of pieces) taken.add(piece);
    return Math.max(1 - lost, 0);
  });
}
