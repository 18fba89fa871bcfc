// What if. Each position of the sliders is a run of the engine; nothing is interpolated.

import { asChange } from "../charts/tornado.js";
import { has } from "../core/data.js";
import { fill, h } from "../core/dom.js";
import { figureTile } from "../core/parts.js";
import { column } from "../core/rows.js";
import { about, fixed, heading, shown } from "../core/words.js";
import { streamsOf } from "./tables.js";

/** @typedef {{key: string, label: string, text: (step: number) => string}} Input */

/** @param {number} factor */
const change = (factor) => (factor === 1 ? "as in the study" : asChange(factor));

/** @type {(detail: Detail) => Input} The prices that the study states, or else the mean that they come to. */
function priceInput(detail) {
  const priced = streamsOf(detail).filter((stream) => stream.price != null && stream.words);
  const mean = { ...about("breakeven_price"), label: "Mean price in the first year" };
  const prices = priced.length ? priced : [{ words: mean, price: detail.result.revenue / detail.result.net_mwh }];
  return {
    key: "price_factor",
    label: prices.map(({ words }) => heading(words)).join(" and "),
    text: (factor) => `${prices.map(({ price }) => fixed(price * factor, 1)).join(" and ")}, ${change(factor)}`,
  };
}

/** @type {(detail: Detail) => Input[]} */
function inputsOf(detail) {
  const { result } = detail;
  /** @param {number} shift */
  const points = (shift) => (shift ? `${shift > 0 ? "+" : ""}${fixed(100 * shift, 0)} points` : "as in the study");
  const inputs = [
    priceInput(detail),
    {
      key: "capex_factor",
      label: heading(about("capex")),
      text: (/** @type {number} */ factor) => `${shown("capex", result.capex * factor)}, ${change(factor)}`,
    },
    {
      key: "rate_shift",
      label: "Discount rate",
      text: (/** @type {number} */ shift) =>
        result.discount_rate == null
          ? points(shift)
          : `${fixed(100 * (result.discount_rate + shift), 1)} %, ${points(shift)}`,
    },
  ];
  return Number.isFinite(result.npv) ? inputs : inputs.slice(1);
}

/** @param {Detail} detail */
export function sliders(detail) {
  const points = detail.rows("what_if");
  if (!points.length) return null;
  const results = h("div", { class: "tiles", "aria-live": "polite" });
  const controls = inputsOf(detail).map(({ key, label, text }) => {
    const steps = [...new Set(column(points, key))];
    const range = { type: "range", name: key, min: 0, max: steps.length - 1, value: (steps.length - 1) / 2 };
    const [input, output] = [h("input", { ...range, oninput: () => update() }), h("strong")];
    const value = () => steps[Number(input.value)];
    return { key, text, input, output, value, element: h("label", {}, label, output, input) };
  });
  function update() {
    for (const { input, output, text, value } of controls) {
      output.textContent = text(value());
      input.ariaValueText = output.textContent;
    }
    const point = points.find((each) => controls.every(({ key, value }) => each[key] === value())) ?? {};
    fill(results, ...["lcoe", "npv", "irr", "equity_irr"].filter(has).map((key) => figureTile(key, point)));
  }
  update();
  const inputs = h("div", { class: "grid three" }, ...controls.map((control) => control.element));
  return h("div", { class: "card sliders wide" }, h("h3", {}, "What if"), inputs, results);
}
