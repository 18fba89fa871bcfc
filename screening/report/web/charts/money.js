// The costs, cash and debt of a case.

import { BLUE, GREEN, GREY, INK, ORANGE, PINK, SKY } from "../core/colours.js";
import { data } from "../core/data.js";
import { column, total } from "../core/rows.js";
import { named, titled, unitOf } from "../core/words.js";
import { axis, downward, figure, roomForLabels, safe } from "./figure.js";

const PHASES = { capex: BLUE, opex: ORANGE, devex: GREEN, abex: PINK, salvage: SKY, other: GREY };
const MOST_LINES = 12;

/** @param {Detail} detail */
export function lcoeBreakdown({ rows }) {
  const all = rows("cost_lines").filter((line) => line.per_mwh);
  if (!all.length) return null;
  all.sort((a, b) => Math.abs(b.per_mwh) - Math.abs(a.per_mwh));
  const rest = all.length > MOST_LINES + 1 ? all.slice(MOST_LINES) : [];
  const lines = all.slice(0, all.length - rest.length);
  if (rest.length) lines.push({ line: `${rest.length} other lines`, phase: "other", per_mwh: total(rest, "per_mwh") });
  const traces = Object.entries(PHASES).map(([phase, color]) => {
    const own = lines.filter((line) => line.phase === phase);
    return {
      type: "bar",
      orientation: "h",
      name: safe(named(phase)),
      showlegend: phase !== "other",
      x: column(own, "per_mwh"),
      y: own.map((line) => lines.indexOf(line)),
      width: Math.min(0.8, lines.length / 6),
      marker: { color },
      texttemplate: "%{x:.1f}",
      textposition: "outside",
      constraintext: "none",
      cliponaxis: false,
      hoverinfo: "skip",
    };
  });
  const yaxis = downward(lines.map((line) => named(line.line)));
  const xaxis = axis(titled("lcoe"), { range: roomForLabels(column(lines, "per_mwh")) });
  const legend = { x: 1, xanchor: "right", y: 0, yanchor: "bottom", bgcolor: "#fff0" };
  const layout = { showlegend: true, legend, barmode: "overlay", xaxis, yaxis };
  return figure("What makes the LCOE", traces, layout);
}

/** @param {Row[]} years */
export const yearsOf = (years) => column(years, years[0]?.calendar_year == null ? "year" : "calendar_year");

/** @type {(years: Row[], key: string, name: string, more: Options) => Options} */
function series(years, key, name, more) {
  const y = column(years, key, data.words.cash_flows[key].scale);
  return { x: yearsOf(years), y, name, hovertemplate: "%{x}: %{y:,.2f}", ...more };
}

/** @param {Row[]} years */
const byYear = (years) => ({
  showlegend: true,
  barmode: "stack",
  xaxis: axis(years[0].calendar_year == null ? "Year (0 ends construction)" : "Year"),
  yaxis: axis(unitOf(data.words.cash_flows.revenue)),
});

/** @param {Detail} detail */
export function cashFlow({ rows }) {
  const years = rows("cash_flows");
  if (years[0]?.project_cash_flow == null) return null;
  const traces = [series(years, "project_cash_flow", "Project", { type: "bar" })];
  if (years.some((year) => year.debt > 0)) traces.push(series(years, "equity_cash_flow", "Owners", { mode: "lines" }));
  return figure("Cash flow after tax", traces, byYear(years));
}

/** @param {Detail} detail */
export function debtAndCover({ rows }) {
  const years = rows("cash_flows").filter((year) => year.principal || year.interest);
  if (years[0]?.project_cash_flow == null) return null;
  const traces = [
    series(years, "principal", "Repaid", { type: "bar" }),
    series(years, "interest", "Interest", { type: "bar" }),
    series(years, "dscr", "DSCR", { mode: "lines", yaxis: "y2", line: { color: INK } }),
  ];
  const range = [0, 1.3 * Math.max(1, ...column(years, "dscr"))];
  const yaxis2 = axis("DSCR", { overlaying: "y", side: "right", range, showgrid: false, tickmode: "auto" });
  return figure("Debt service and cover", traces, { ...byYear(years), yaxis2 });
}
