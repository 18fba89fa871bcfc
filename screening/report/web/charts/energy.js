// The fall from gross to net energy.

import { BLUE, GREEN, GREY, ORANGE } from "../core/colours.js";
import { column } from "../core/rows.js";
import { about, fixed, named } from "../core/words.js";
import { axis, downward, figure, roomForLabels } from "./figure.js";

/** @param {Detail} detail */
export function energyFall({ result, rows }) {
  if (result.gross_mwh == null) return null;
  const { scale, unit, decimals } = about("net_mwh");
  const losses = rows("losses").filter((loss) => loss.lost_mwh);
  const x = [result.gross_mwh, ...column(losses, "lost_mwh", -1), result.net_mwh].map((mwh) => mwh * scale);
  const trace = {
    type: "waterfall",
    orientation: "h",
    x,
    y: [...x.keys()],
    measure: ["absolute", ...losses.map(() => "relative"), "total"],
    text: x.map((energy) => fixed(energy, decimals)),
    textposition: "outside",
    cliponaxis: false,
    hoverinfo: "skip",
    decreasing: { marker: { color: ORANGE } },
    increasing: { marker: { color: GREEN } },
    totals: { marker: { color: BLUE } },
    connector: { line: { color: GREY, width: 1 } },
  };
  const names = ["Gross", ...losses.map((loss) => named(loss.loss)), "Net"];
  const xaxis = axis(`Energy (${unit})`, { range: roomForLabels([Math.max(...x)], 0.3) });
  return figure("From gross to net energy", [trace], { xaxis, yaxis: downward(names) });
}
