// The wind, waves or current of a case, beside its device.

import { BLUE, RED, SKY, VIRIDIS } from "../core/colours.js";
import { data } from "../core/data.js";
import { column, sum } from "../core/rows.js";
import { fixed } from "../core/words.js";
import { bars, genericCurves, marked, standIns } from "./assumed.js";
import { axis, colourBar, figure, scaleOf } from "./figure.js";

/** @type {(rows: Row[], device: Row) => Row[]} */
const ofDevice = (rows, device) => rows.filter((row) => row.device === device.device && row.part === device.part);

/** @type {(detail: Detail, device: Row) => Row[]} */
const sectorsAtHub = (detail, device) =>
  detail.rows("wind_roses").filter((row) => Math.abs(row.height_m - device.hub_height_m) < 0.01);

/** @type {(detail: Detail, device: Row) => HTMLElement | null} */
function windRose(detail, device) {
  const [sectors, assumed] = [sectorsAtHub(detail, device), standIns(detail, "rose")];
  if (device.kind !== "wind" || !sectors.length) return null;
  const trace = {
    type: "barpolar",
    theta: column(sectors, "direction_deg"),
    r: column(sectors, "frequency", 100),
    width: Math.min(30, 360 / sectors.length) * 0.92,
    marker: bars(BLUE, assumed),
    hoverinfo: "text",
    hovertext: sectors.map(
      (each) => `From ${each.direction_deg}°: ${fixed(100 * each.frequency, 1)} %, mean ${fixed(each.mean_ms, 1)} m/s`,
    ),
  };
  const compass = { tickvals: [0, 90, 180, 270], ticktext: ["N", "E", "S", "W"] };
  const polar = {
    angularaxis: { ...compass, direction: "clockwise", rotation: 90, linecolor: "#dbe2e8" },
    radialaxis: { ticksuffix: " %", angle: 22, tickangle: 22, showline: false, nticks: 4, ticks: "" },
  };
  const title = `Wind rose at ${device.hub_height_m} m, share of time`;
  return marked(figure(title, [trace], { polar, margin: { l: 28, r: 28, t: 24, b: 24 } }), assumed);
}

/**
 * The device's curve over the share of time at each speed.
 * @param {Detail} detail
 * @param {Row} device
 * @param {{speeds: number[], shares: number[], step: number, assumed: Row[]}} time
 */
function powerCurve(detail, device, { speeds, shares, step, assumed }) {
  const [curve, generic] = [ofDevice(data.power_curves, device), genericCurves(detail, device.part)];
  const power = { x: column(curve, "speed_ms"), y: column(curve, "power_kw", 1e-3), yaxis: "y2", name: "Power" };
  const traces = [
    { type: "bar", x: speeds, y: shares, marker: bars(SKY, assumed), name: "Time" },
    { ...power, mode: "lines", line: { color: RED, dash: generic.length ? "dash" : "solid" } },
  ];
  const layout = {
    showlegend: true,
    xaxis: axis(device.kind === "wind" ? "Wind speed at hub (m/s)" : "Current (m/s)"),
    yaxis: axis(`Time (% per ${step} m/s)`, { showgrid: false }),
    yaxis2: axis("Power (MW)", { overlaying: "y", side: "right", rangemode: "tozero", tickmode: "auto" }),
  };
  return marked(figure(`Power curve of ${device.part}`, traces, layout), [...assumed, ...generic]);
}

/** @type {(detail: Detail, device: Row) => Child} */
function windCharts(detail, device) {
  const sectors = sectorsAtHub(detail, device);
  if (!sectors.length) return null;
  /** @param {number} speed */
  const beyond = (speed) =>
    sum(sectors.map((each) => each.frequency * Math.exp(-((Math.max(speed, 0) / each.weibull_a) ** each.weibull_k))));
  const speeds = [...Array(31).keys()];
  const shares = speeds.map((speed) => 100 * (beyond(speed - 0.5) - beyond(speed + 0.5)));
  const time = { speeds, shares, step: 1, assumed: standIns(detail, "speeds") };
  return [windRose(detail, device), powerCurve(detail, device, time)];
}

/** @type {(detail: Detail, device: Row) => Child} */
function tidalCharts(detail, device) {
  const bins = detail.rows("current_histograms");
  const time = { speeds: column(bins, "speed_ms"), shares: column(bins, "frequency", 100), step: 0.1 };
  return bins.length > 0 && powerCurve(detail, device, { ...time, assumed: standIns(detail, "currents") });
}

/** @type {(title: string, cells: Options, period: string, unit: string) => HTMLElement} */
function seaStates(title, cells, period, unit) {
  const look = { colorscale: scaleOf(VIRIDIS.toReversed()), colorbar: colourBar(unit), hoverongaps: false };
  const trace = { type: "heatmap", ...cells, ...look, hovertemplate: "%{x} s, %{y} m: %{z:.3~r}<extra></extra>" };
  return figure(title, [trace], { xaxis: axis(`${period} (s)`), yaxis: axis("Significant wave height (m)") });
}

/** @type {(detail: Detail, device: Row) => Child} */
function waveCharts(detail, device) {
  const [bins, matrix] = [detail.rows("wave_scatters"), ofDevice(data.power_matrices, device)];
  const assumed = standIns(detail, "waves");
  const time = { x: column(bins, "te_s"), y: column(bins, "hs_m"), z: column(bins, "frequency", 100) };
  const power = { x: column(matrix, "period_s"), y: column(matrix, "hs_m"), z: column(matrix, "power_kw") };
  const opacity = assumed.length ? 0.55 : 1;
  return [
    bins.length > 0 && marked(seaStates("Sea states", { ...time, opacity }, "Period Te", "Time (%)"), assumed),
    seaStates(`Power matrix of ${device.part}`, power, `Period T${device.period[1]}`, "Power (kW)"),
  ];
}

/** @type {Record<string, (detail: Detail, device: Row) => Child>} */
const BY_KIND = { wind: windCharts, tidal: tidalCharts, wave: waveCharts };

/** @type {(detail: Detail, device: Row) => Child} */
export const resourceCharts = (detail, device) => BY_KIND[device.kind](detail, device);
