// One look for every chart.

import { INK, PALETTE } from "../core/colours.js";
import { fill, h } from "../core/dom.js";

export const NARROW = innerWidth < 600;

/** @param {unknown} text Plotly reads a little HTML in its labels. */
export const safe = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");

/** @param {string} text */
export const short = (text, most = NARROW ? 20 : 30) => safe(text.length > most ? `${text.slice(0, most - 1)}…` : text);

/** @type {(title: string, more?: Options) => Options} */
export const axis = (title, more = {}) => ({
  title: { text: safe(title), standoff: 8 },
  automargin: true,
  gridcolor: "#e8edf1",
  zerolinecolor: "#8a97a3",
  ...more,
});

/** @type {(names: string[], more?: Options) => Options} Values 0, 1, 2 ... that are labelled by names. */
export const namedAxis = (names, more = {}) =>
  axis("", {
    tickvals: [...names.keys()],
    ticktext: names.map((name) => `${short(name)} `),
    showgrid: false,
    zeroline: false,
    ...more,
  });

/** @param {string[]} names */
export const downward = (names) => namedAxis(names, { range: [names.length - 0.5, -0.5] });

/** @type {(ends: number[], room?: number) => number[]} The range of bars that have labels beyond their ends. */
export function roomForLabels(ends, room = 0.18) {
  const [low, high] = [Math.min(0, ...ends), Math.max(0, ...ends)];
  return [low && low - room * (high - low), high && high + room * (high - low)];
}

/** @param {string[]} colours */
export const scaleOf = (colours) => colours.map((colour, i) => [i / (colours.length - 1), colour]);

/** @param {string} title */
export const colourBar = (title) => ({ title: { text: safe(title), side: "right" }, thickness: 11, outlinewidth: 0 });

/** @typedef {(point: any) => unknown} OnClick */

/** @type {(element: any, traces: Options[], layout: Options, onclick?: OnClick) => Promise<void>} */
export async function draw(element, traces, layout, onclick) {
  const onPaper = element.closest(".sheet") !== null;
  const look = {
    font: { family: "system-ui, sans-serif", size: onPaper ? 9.5 : 12, color: INK },
    margin: { l: 10, r: 10, t: onPaper ? 6 : 14, b: 10 },
    colorway: PALETTE,
    showlegend: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    dragmode: false,
  };
  const options = { responsive: !onPaper, staticPlot: onPaper, displayModeBar: false };
  await Plotly.react(element, traces, { ...look, ...layout }, options);
  element.removeAllListeners("plotly_click");
  if (onclick) element.on("plotly_click", (/** @type {any} */ event) => onclick(event.points[0]));
}

/** @type {(() => Promise<void>)[]} A chart needs its size, so `show` draws it once it is on the page. */
const waiting = [];

/** @type {(title: string, traces: Options[], layout: Options, onclick?: OnClick) => HTMLElement} */
export function figure(title, traces, layout, onclick) {
  const element = h("div", { class: "chart", role: "img", "aria-label": title });
  waiting.push(() => draw(element, traces, layout, onclick));
  return h("figure", { class: "card" }, h("figcaption", {}, title), element);
}

/** @type {(section: HTMLElement, ...content: Child[]) => Promise<unknown>} */
export function show(section, ...content) {
  for (const chart of section.querySelectorAll(".chart")) Plotly.purge(chart);
  section.hidden = false;
  fill(section, ...content);
  return Promise.all(waiting.splice(0).map((drawIt) => drawIt()));
}
