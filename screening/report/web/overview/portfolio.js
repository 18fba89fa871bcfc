// The portfolio that was chosen in the scenario.

import { caseAt, DEVICES, data, PLOTS, SCENARIOS } from "../core/data.js";
import { h } from "../core/dom.js";
import { card, caseButton, remark, stacked, table } from "../core/parts.js";
import { total } from "../core/rows.js";
import { state } from "../core/state.js";
import { about, fixed, shown } from "../core/words.js";

const KEYS = ["capacity_mw", "net_mwh", "capex", "npv", "lcoe"];

/** @param {Row[]} rows */
function members(rows) {
  /** @param {string} key */
  const whole = (key) => (key === "lcoe" ? total(rows, "cost") / total(rows, "discounted_mwh") : total(rows, key));
  const lines = rows.map((row) => {
    const id = caseAt(PLOTS.indexOf(row.plot), DEVICES.indexOf(row.device), state.scenario);
    return [
      caseButton(id, row.plot),
      h("span", { class: "unbroken" }, row.device),
      ...KEYS.map((key) => shown(key, row[key])),
    ];
  });
  const last = ["Total", "", ...KEYS.map((key) => shown(key, whole(key)))].map((text) => h("strong", {}, text));
  return table(["Plot", "Device", ...KEYS.map((key) => stacked(about(key)))], [...lines, last], 2);
}

export function portfolio() {
  if (!data.settings.some(([address]) => address.startsWith("portfolio"))) return null;
  const [rows, links, [choice]] = [data.portfolio, data.network, data.portfolio_choice].map((all) =>
    all.filter((row) => row.scenario === SCENARIOS[state.scenario]),
  );
  return card(
    "Chosen portfolio",
    rows.length ? members(rows) : h("p", {}, "No case is worth building in this scenario."),
    rows.some((row) => row.neighbour_loss > 0) &&
      remark("These figures are after the wakes of neighbours, and may differ from each case's own."),
    Boolean(choice?.notes) && remark(`Notes: ${choice.notes}.`),
    links.length > 0 && remark(`The shortest network between them is ${fixed(total(links, "length_km"), 0)} km long.`),
  );
}
