// The findings, and the totals of the chosen plots.

import { byMetric, MAIN_METRIC, ownShares } from "../core/cases.js";
import { data, figureOf, has } from "../core/data.js";
import { byId, fill, h } from "../core/dom.js";
import { tile } from "../core/parts.js";
import { sum } from "../core/rows.js";
import { state } from "../core/state.js";
import { about, fixed, shown, unitOf } from "../core/words.js";

export function drawFindings() {
  const items = data.findings[state.scenario].map(([topic, text]) => [
    h("dt", { class: topic === "Warnings" && "warning" }, topic),
    h("dd", {}, text),
  ]);
  fill(byId("findings"), items);
}

/** @type {(key: string, ids: number[]) => number} Sea that plots share counts once. */
const totalOf = (key, ids) => sum(ownShares(ids).map((share, i) => share * figureOf(key, ids[i])));

/** @type {(plots: number[], cases: number[]) => void} */
export function drawTotals(plots, cases) {
  const ranked = cases.toSorted(byMetric(MAIN_METRIC));
  const gaining = ranked.filter((id) => figureOf("npv", id) > 0);
  const twh = totalOf("net_mwh", ranked) / 1e6;
  const words = about(MAIN_METRIC);
  const [best, median] = [0, Math.floor(ranked.length / 2)].map((i) =>
    shown(MAIN_METRIC, figureOf(MAIN_METRIC, ranked[i])),
  );
  /** @param {number[]} ids */
  const capacity = (ids) => `${fixed(totalOf("capacity_mw", ids), 0)} MW`;
  fill(
    byId("headline"),
    tile(
      "Plots that can be built",
      `${fixed(cases.length, 0)} of ${fixed(plots.length, 0)}`,
      `${capacity(ranked)} in all`,
    ),
    tile("Their net energy", fixed(twh, twh < 10 ? 3 : 1), "TWh/year"),
    ranked.length > 2 && tile(`${words.label}: best and median`, `${best} and ${median}`, unitOf(words)),
    has("npv") && tile("Plots with a positive NPV", fixed(gaining.length, 0), capacity(gaining)),
  );
}
