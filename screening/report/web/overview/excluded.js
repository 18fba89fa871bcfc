// The cases that cannot be built, by their reason.

import { wantedCasesOf } from "../core/cases.js";
import { isBuilt, PLOTS, plotOf, reasonOf } from "../core/data.js";
import { h } from "../core/dom.js";
import { card, table } from "../core/parts.js";
import { fixed } from "../core/words.js";

const MOST_NAMED = 12;

/** @param {number[]} ids */
function plotNames(ids) {
  const all = [...new Set(ids.map((id) => PLOTS[plotOf(id)]))];
  const more = all.length > MOST_NAMED ? ` and ${fixed(all.length - MOST_NAMED, 0)} more` : "";
  return all.slice(0, MOST_NAMED).join(", ") + more;
}

/** @param {number[]} plots */
export function excluded(plots) {
  const ids = plots.flatMap(wantedCasesOf).filter((id) => !isBuilt(id));
  const groups = [...Map.groupBy(ids, reasonOf)].sort((a, b) => b[1].length - a[1].length);
  const rows = groups.map(([reason, some]) => [reason, plotNames(some), fixed(some.length, 0)]);
  return card("Excluded cases", ids.length ? table(["Reason", "Plots", "Cases"], rows, 2) : h("p", {}, "None."));
}
