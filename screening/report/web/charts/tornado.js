// What moves a case's result, from the best analysis that the run has of it.

import { BLUE, ORANGE } from "../core/colours.js";
import { about, aboutSetting, fixed, settingText, titled } from "../core/words.js";
import { axis, downward, figure, roomForLabels, short } from "./figure.js";

/** @typedef {{label: string, text: string, change: number}} Point One input at one value. */
/** @typedef {{key: string, points: Point[]}} Swings */

const COST_SWING = 0.2;

/** @param {number} factor */
export const asChange = (factor) => `${factor > 1 ? "+" : ""}${fixed(100 * (factor - 1), 0)} %`;

/** @param {Row[]} rows Gives those about the NPV, or else about the first metric. */
export function preferNpv(rows) {
  const metric = rows.some((row) => row.metric === "npv") ? "npv" : rows[0]?.metric;
  return rows.filter((row) => row.metric === metric);
}

/** @type {(detail: Detail) => Swings} The study's own `sensitivity`. */
function studied({ rows }) {
  const own = preferNpv(rows("sensitivity")).filter((row) => row.change != null);
  const points = own.map(({ address, value, setting, change }) => {
    const words = aboutSetting(address);
    if (value == null) return { label: words.label, text: setting, change };
    if (words.unit === "factor") return { label: words.label, text: asChange(value), change };
    const label = words.unit ? `${words.label} (${words.unit})` : words.label;
    return { label, text: settingText({ ...words, unit: "" }, value), change };
  });
  return { key: own[0]?.metric, points };
}

/** @type {(detail: Detail) => Swings} The ends of the sliders. */
function slid({ result, rows }) {
  const key = Number.isFinite(result.npv) ? "npv" : "lcoe";
  /** @type {(row: Row) => [string, string][]} */
  const moved = (row) => {
    /** @type {[boolean, string, string][]} */
    const inputs = [
      [row.price_factor !== 1, "Price", asChange(row.price_factor)],
      [row.capex_factor !== 1, "Investment", asChange(row.capex_factor)],
      [
        row.rate_shift !== 0,
        "Discount rate",
        `${row.rate_shift > 0 ? "+" : ""}${fixed(100 * row.rate_shift, 0)} points`,
      ],
    ];
    return inputs.filter(([isMoved]) => isMoved).map(([, label, text]) => [label, text]);
  };
  const base = rows("what_if").find((row) => moved(row).length === 0);
  const single = rows("what_if").filter((row) => moved(row).length === 1 && row[key] !== base?.[key]);
  const points = single.map((row) => {
    const [[label, text]] = moved(row);
    return { label, text, change: row[key] - base?.[key] };
  });
  return { key, points };
}

/** @type {(detail: Detail) => Swings} The LCOE is the sum of its parts, so these need no analysis. */
function summed({ result }) {
  const parts = { Development: "lcoe_devex", Construction: "lcoe_capex", Operation: "lcoe_opex", Removal: "lcoe_abex" };
  const points = Object.entries(parts).flatMap(([label, part]) =>
    [-COST_SWING, COST_SWING].map((swing) => ({ label, text: asChange(1 + swing), change: swing * result[part] })),
  );
  return { key: "lcoe", points: points.filter((point) => point.change) };
}

/** @param {Detail} detail */
export function tornado(detail) {
  const swings = [studied, slid, summed].map((source) => source(detail)).find(({ points }) => points.length);
  if (!swings) return null;
  const { scale, label } = about(swings.key);
  const pairs = [...Map.groupBy(swings.points, (point) => point.label).values()]
    .map((own) => own.toSorted((a, b) => a.change - b.change))
    .map((own) => [own[0], own[own.length - 1]])
    .sort((a, b) => b[1].change - b[0].change - (a[1].change - a[0].change));
  const traces = (swings.key.startsWith("lcoe") ? [BLUE, ORANGE] : [ORANGE, BLUE]).map((color, side) => ({
    type: "bar",
    orientation: "h",
    x: pairs.map((pair) => pair[side].change * scale),
    y: [...pairs.keys()],
    width: Math.min(0.75, pairs.length / 6),
    marker: { color },
    text: pairs.map((pair) => short(pair[side].text)),
    textposition: "outside",
    cliponaxis: false,
    constraintext: "none",
    hovertemplate: "%{x:,.1f}<extra></extra>",
  }));
  const range = roomForLabels(
    traces.flatMap((trace) => trace.x),
    0.3,
  );
  const xaxis = axis(`Change in ${titled(swings.key)}`, { range });
  const layout = { barmode: "overlay", xaxis, yaxis: downward(pairs.map((pair) => pair[0].label)) };
  return figure(`What moves the ${label}`, traces, layout);
}
