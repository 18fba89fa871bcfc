// One look for every chart. The colours are those of Okabe and Ito, and viridis, which colour-blind readers can tell apart.

const [BLUE, ORANGE, GREEN, RED, SKY, PINK, GREY] = ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#8a97a3"];
const PALETTE = [BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY];
const VIRIDIS = ["#440154", "#472d7b", "#3b528b", "#2c728e", "#21918c", "#28ae80", "#5ec962", "#addc30", "#fde725"];
const scaleOf = (colours) => colours.map((colour, i) => [i / (colours.length - 1), colour]);
const coloursFor = (key) => (about(key).best < 0 ? VIRIDIS : VIRIDIS.toReversed()); // the best is always darkest

const NARROW = innerWidth < 600;

// Plotly reads a little HTML in its labels.
const safe = (text) => String(text).replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const short = (text, most = NARROW ? 16 : 30) => safe(text.length > most ? `${text.slice(0, most - 1)}…` : text);
const spaced = (name) => name.replaceAll("_", " ");
const axis = (title, more = {}) => ({ title: { text: safe(title), standoff: 8 }, automargin: true, gridcolor: "#e8edf1", zerolinecolor: "#aebbc6", ...more });
const namedAxis = (names, more = {}) => axis("", { tickvals: names.map((_, i) => i), ticktext: names.map((name) => short(name)), showgrid: false, zeroline: false, ...more });
const downward = (names) => namedAxis(names, { range: [names.length - 0.5, -0.5] });
const colourBar = (title) => ({ title: { text: safe(title), side: "right" }, thickness: 11, outlinewidth: 0, xpad: 4 });
const column = (rows, key, scale = 1) => rows.map((row) => (row[key] == null ? null : row[key] * scale));

// Rings as one path, with gaps between them.
const path = (rings, scale = 1) => Object.fromEntries(["x", "y"].map((key, i) => [key, rings.flatMap((ring) => [...ring[i].map((v) => v * scale), null])]));
const area = (rings, fillcolor, line, scale) => ({ ...path(rings, scale), mode: "lines", fill: "toself", fillcolor, line: { width: 0.8, color: line }, hoverinfo: "skip", showlegend: false });

function draw(element, traces, layout, onclick) {
  const zooms = layout.dragmode === "pan";
  Plotly.react(element, traces, {
    font: { family: "system-ui, sans-serif", size: 12, color: "#1b2733" },
    margin: { l: 10, r: 10, t: 14, b: 10 },
    colorway: PALETTE,
    showlegend: false,
    legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom" },
    dragmode: false,
    ...layout,
  }, {
    responsive: true,
    displaylogo: false,
    displayModeBar: zooms,
    modeBarButtons: [["zoomIn2d", "zoomOut2d", "resetScale2d"]],
  });
  element.removeAllListeners("plotly_click");
  if (onclick) element.on("plotly_click", (event) => onclick(event.points[0]));
}

// A chart needs its size, so it is drawn by `show` once it is on the page.
const waiting = [];

function figure(title, traces, layout, onclick) {
  const element = h("div", { class: "chart", role: "img", "aria-label": title });
  waiting.push(() => draw(element, traces, layout, onclick));
  return h("figure", { class: "card" }, h("figcaption", {}, title), element);
}

function show(section, ...content) {
  section.querySelectorAll(".chart").forEach((chart) => Plotly.purge(chart));
  section.hidden = false;
  fill(section, ...content);
  waiting.splice(0).forEach((drawIt) => drawIt());
}

function heatMap(title, rows, [x, y, z], [xTitle, yTitle, zTitle], scale = 1) {
  const trace = {
    type: "heatmap", x: column(rows, x), y: column(rows, y), z: column(rows, z, scale), hoverongaps: false,
    colorscale: scaleOf(VIRIDIS.toReversed()), colorbar: colourBar(zTitle), hovertemplate: `%{x} s, %{y} m: %{z:.3~r}<extra></extra>`,
  };
  return figure(title, [trace], { xaxis: axis(xTitle), yaxis: axis(yTitle) });
}
