// The spread of a case's result over the draws.

import { BLUE, ORANGE } from "../core/colours.js";
import { column } from "../core/rows.js";
import { about, fixed, titled } from "../core/words.js";
import { axis, figure } from "./figure.js";
import { preferNpv } from "./tornado.js";

/** @param {Detail} detail */
export function riskHistogram({ rows }) {
  const bins = preferNpv(rows("risk_histograms"));
  if (!bins.length) return null;
  const key = bins[0].metric;
  const x = bins.map((bin) => ((bin.low + bin.high) / 2) * about(key).scale);
  const color = x.map((value) => (value < 0 ? ORANGE : BLUE));
  const trace = { type: "bar", x, y: column(bins, "share", 100), marker: { color } };
  const loss = fixed(100 * preferNpv(rows("risk"))[0].loss_chance, 0);
  const title = `Spread of ${about(key).label}${key.includes("npv") ? `: ${loss} % chance of a loss` : ""}`;
  return figure(title, [trace], { bargap: 0.05, xaxis: axis(titled(key)), yaxis: axis("Draws (%)") });
}
