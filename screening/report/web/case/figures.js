// The key figures of a case, in groups.

import { h } from "../core/dom.js";
import { card, figureTile, table } from "../core/parts.js";
import { about, aboutCase, aboutSetting, fixed, named, scaled, settingText, unitOf } from "../core/words.js";

const HEADLINE = ["lcoe", "strike_price", "npv", "irr", "capex", "capacity_mw", "net_mwh", "capacity_factor"];
const GROUPS = {
  site: "area_km2 usable_km2 depth_m distance_km hub_wind_ms units foundation export_type export_km array_cable_km",
  energy: "gross_mwh wake_loss neighbour_loss p90_mwh full_load_hours cable_use",
  money: `capex_per_kw developer_capex developer_lcoe opex revenue capture_price discount_rate lcoe_post_tax
    breakeven_price payback_years market`,
  funding: "debt debt_limit min_dscr avg_dscr llcr equity_npv equity_irr",
};
/** These say something only where others pay a part. */
const ECHOES = new Map([
  ["developer_capex", "capex"],
  ["developer_lcoe", "lcoe"],
]);

/** @type {(result: Row, key: string) => boolean} */
function isTelling(result, key) {
  const [value, echoed] = [result[key], result[ECHOES.get(key) ?? ""]];
  if (typeof value === "string") return true;
  return Number.isFinite(value) && !(Math.abs(value / echoed - 1) < 1e-5) && !(key === "debt" && !value);
}

/** @type {(keys: string[], results: Row[]) => string[]} Those that any of the results has. */
export const known = (keys, results) => keys.filter((key) => results.some((result) => isTelling(result, key)));

export const ALL_FIGURES = [...HEADLINE, ...Object.values(GROUPS).flatMap((keys) => keys.split(/\s+/))];

/** @type {(key: string, result: Row) => string} */
export const figureText = (key, result) =>
  typeof result[key] === "string" ? result[key] : scaled(about(key), result[key]);

/** @type {(label: string, unit: string, title?: string) => HTMLElement} */
export const labelled = (label, unit, title) => h("span", { title }, label, " ", h("small", {}, unit));

/** @type {(result: Row, group: keyof typeof GROUPS) => Child[][]} */
export function figureLines(result, group) {
  return known(GROUPS[group].split(/\s+/), [result]).map((key) => {
    const words = aboutCase(key, result);
    return [labelled(words.label, unitOf(words), words.meaning), figureText(key, result)];
  });
}

/** @param {Row} result */
export const headline = (result) =>
  h("div", { class: "tiles" }, ...known(HEADLINE, [result]).map((key) => figureTile(key, result)));

/** @param {Detail} detail Gives the chances that the lenders' terms are broken. */
export const lendersRisk = ({ rows }) =>
  rows("debt_risk").flatMap((row) => [
    [labelled("Chance of breaking the covenant", "%"), fixed(100 * (row.breach_chance ?? Number.NaN), 0)],
    [labelled("Chance of a default", "%"), fixed(100 * (row.default_chance ?? Number.NaN), 0)],
  ]);

/** @param {Row} goal */
function goalLine({ address, metric, target, solved, value }) {
  const [sought, reached] = [aboutSetting(address), about(metric)];
  const label = `${sought.label} for ${reached.label} of ${settingText(reached, target)}`;
  return [labelled(label, unitOf(sought)), solved ? settingText({ ...sought, unit: "" }, value) : "none in range"];
}

/** @param {Detail} detail */
export function keyFigures(detail) {
  const { result, rows } = detail;
  const removed = rows("constraints").map((row) => [
    labelled(`Removed: ${named(row.constraint_name)}`, about("area_km2").unit),
    fixed(row.removed_km2, 1),
  ]);
  const groups = {
    "Site and design": [...figureLines(result, "site"), ...removed],
    Energy: figureLines(result, "energy"),
    Money: [...figureLines(result, "money"), ...rows("seek").map(goalLine)],
    "Debt and equity": [...figureLines(result, "funding"), ...lendersRisk(detail)],
  };
  const filled = Object.entries(groups).filter(([, lines]) => lines.length);
  const tables = filled.map(([title, lines]) => table([title, ""], lines, 1, "whole"));
  const element = card("Key figures", h("div", { class: "columns" }, tables));
  element.classList.add("wide");
  return element;
}
