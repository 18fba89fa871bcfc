// The tables of a case: its P-values, costs, revenue, choices, statements and notes.

import { yearsOf } from "../charts/money.js";
import { data } from "../core/data.js";
import { h } from "../core/dom.js";
import { folded, stacked, table, withCode } from "../core/parts.js";
import { total } from "../core/rows.js";
import { about, fixed, named, scaled, shown, termsOf, unitOf } from "../core/words.js";

const CHANCES = [50, 75, 90, 99];
const STATEMENTS = {
  "Cash flow": `revenue sales_tax opex devex capex replacement abex salvage project_tax project_cash_flow debt_drawn
    loan_fees interest principal interest_earned to_reserves tax equity_cash_flow`,
  "Profit and loss": `revenue ebitda prepaid_expense book_depreciation abex salvage loan_fees interest interest_accrued
    interest_earned tax profit`,
  "Balance sheet": "fixed_assets cash reserves debt equity",
};
/** @type {Record<string, string>} */
const PAYMENTS = { others: "paid by others", transfer: "a transfer, not in the LCOE" };

/** @type {(label: string, like: string) => Child} A heading with the unit of a column of the results. */
const headLike = (label, like) => stacked({ ...about(like), label });
/** @param {Child[]} cells */
const strong = (cells) => cells.map((cell) => h("strong", {}, cell));

/** @param {Detail} detail */
export function pValues({ rows }) {
  const lines = rows("exceedance").map((row) => [
    row.period === "life" ? "the life" : row.period,
    ...CHANCES.map((chance) => shown("net_mwh", row[`p${chance}_mwh`])),
  ]);
  const heads = [`${about("net_mwh").unit} over`, ...CHANCES.map((chance) => `P${chance}`)];
  return lines.length > 0 && table(heads, lines, 1, "whole");
}

/** @param {Detail} detail */
export function uncertainties({ rows }) {
  const lines = rows("uncertainties")
    .filter((row) => row.sigma > 0)
    .map((row) => [
      h("span", { title: row.source }, named(row.uncertainty)),
      row.yearly ? "yearly" : "lasting",
      fixed(100 * row.sigma, 1),
    ]);
  return lines.length > 0 && table(["Uncertainty", "Kind", "% of energy"], lines, 2, "whole");
}

/** @param {Detail} detail Gives each line under its phase. Opex is that of the first year. */
export function costs({ rows }) {
  const byPhase = Map.groupBy(rows("cost_lines"), (line) => line.phase);
  const lines = ["devex", "capex", "opex", "abex", "salvage"].flatMap((phase) => {
    const own = (byPhase.get(phase) ?? []).filter((line) => line.amount || line.per_mwh);
    const counted = own.filter((line) => line.payment !== "transfer");
    const title = named(phase) + (phase === "opex" ? ", first year" : "");
    const sums = strong([title, shown("opex", total(counted, "amount")), shown("lcoe", total(counted, "per_mwh"))]);
    const parts = own.map((line) => [
      [named(line.line), " ", h("small", {}, PAYMENTS[line.payment])],
      shown("opex", line.amount),
      shown("lcoe", line.per_mwh),
    ]);
    return own.length ? [sums, ...parts] : [];
  });
  return lines.length > 0 && table(["Cost", headLike("Amount", "opex"), headLike("In the LCOE", "lcoe")], lines, 1);
}

/** @type {(detail: Detail) => Row[]} Its rows of `revenue_lines`, with the terms of those that have a price. */
export function streamsOf({ result, rows }) {
  const terms = termsOf(result)?.streams ?? [];
  return rows("revenue_lines").map((row) => ({ ...terms.find(({ line }) => line === row.line), ...row }));
}

/** @param {Row} stream */
function termsText({ price, words, contract, reference, until_year }) {
  if (price == null || !words) return "";
  const kind = contract && reference ? `${contract.replace("_", "-")} contract at ` : "";
  return `${kind}${fixed(price, 1)} ${unitOf(words)}${until_year ? `, to year ${until_year}` : ""}`;
}

/** @param {Detail} detail Gives the streams, such as a contract and the market. */
export function revenue(detail) {
  const lines = streamsOf(detail).map((stream) => [
    [named(stream.line), h("small", { class: "below" }, termsText(stream))],
    shown("revenue", stream.amount),
    shown("lcoe", stream.per_mwh),
  ]);
  const heads = ["Revenue", headLike("First year", "revenue"), headLike("Over the life", "lcoe")];
  return lines.length > 0 && table(heads, lines, 1, "whole");
}

/** @param {Detail} detail */
export function choicesMade({ rows }) {
  const lines = rows("choices").map((row) => [
    named(row.choice),
    row.chosen,
    row.runner_up ?? "–",
    shown("lcoe", row.margin),
  ]);
  return lines.length > 0 && table(["Choice", "Chosen", "Next best", headLike("Dearer by", "lcoe")], lines, 3, "whole");
}

/** @param {Detail} detail */
export function statements({ rows }) {
  const [years, words] = [rows("cash_flows"), data.words.cash_flows];
  const labels = yearsOf(years);
  return Object.entries(STATEMENTS).map(([title, names]) => {
    const keys = names.split(/\s+/).filter((key) => years.some((year) => Math.abs(year[key]) > 0.5));
    const lines = years.map((year, i) => [String(labels[i]), ...keys.map((key) => scaled(words[key], year[key]))]);
    const heads = ["Year", ...keys.map((key) => words[key].label)];
    return keys.length > 0 && folded(`${title} (${unitOf(words.revenue)})`, false, table(heads, lines, 1, "whole"));
  });
}

/** @type {(detail: Detail, levels: string[]) => Child} The notes of these levels, in their order. */
export function notes({ rows }, levels) {
  const all = levels.flatMap((level) => rows("notes").filter((note) => note.level === level));
  const synthetic = all.filter((note) => note.code === "synthetic").map((note) => note.subject);
  const listed = all.filter((note) => note.code !== "synthetic");
  if (synthetic.length) {
    listed.unshift({
      level: "warning",
      note: `these are synthetic, so all is for illustration: ${synthetic.join(", ")}`,
    });
  }
  /** @type {Record<string, string>} */
  const badges = { warning: "Warning", assumption: "Assumed", information: "Note" };
  const items = listed.map(({ level, note }) =>
    h("li", {}, h("span", { class: `badge ${level}` }, badges[level]), withCode(`${note}.`)),
  );
  return items.length > 0 && h("ul", { class: "notes" }, items);
}
