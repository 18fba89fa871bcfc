// The page's building blocks: cards, tiles and tables.

import { h } from "./dom.js";
import { request } from "./state.js";
import { aboutCase, shown, unitOf } from "./words.js";

/** @type {(title: string, ...content: Child[]) => HTMLElement} */
export const card = (title, ...content) => h("div", { class: "card" }, h("h3", {}, title), ...content);

/** @type {(title: string, open: boolean, ...content: Child[]) => HTMLElement} */
export const folded = (title, open, ...content) =>
  h("details", { class: "card", open }, h("summary", {}, title), ...content);

/** @type {(...content: Child[]) => HTMLElement} */
export const remark = (...content) => h("p", { class: "small" }, ...content);

/** @type {(note: string) => Child[]} A note names settings between backticks. */
export const withCode = (note) => note.split("`").map((text, i) => (i % 2 ? h("code", {}, text) : text));

/** @type {(label: string, value: string, note?: string) => HTMLElement} */
export const tile = (label, value, note = "") =>
  h("div", { class: "tile" }, h("span", {}, label), h("strong", {}, value), h("small", {}, note));

/** @type {(key: string, result: Row) => HTMLElement} */
export function figureTile(key, result) {
  const words = aboutCase(key, result);
  return tile(words.label, shown(key, result[key]), unitOf(words));
}

/** @type {(text: string, onclick: () => unknown) => HTMLElement} */
export const button = (text, onclick) => h("button", { type: "button", onclick }, text);

/** @type {(id: number, text: string) => HTMLElement} */
export const caseButton = (id, text) => h("button", { class: "plain", onclick: () => request("open", id) }, text);

/** @param {Words} words The unit, and below it the price basis. */
export const measure = (words) => [words.unit, words.basis].map((text) => text && h("small", {}, text));

/** @param {Words} words A heading with its unit below. */
export const stacked = (words) => [words.label, measure(words)];

/**
 * @param {Child[]} heads None gives a table without a heading.
 * @param {Child[][]} rows
 * @param {number} firstNumber The columns from this one on are set to the right.
 * @param {string} style "whole" for a table that does not scroll.
 */
export function table(heads, rows, firstNumber = heads.length, style = "") {
  /** @type {(tag: "th" | "td", cells: Child[]) => HTMLElement} */
  const line = (tag, cells) =>
    h("tr", {}, ...cells.map((cell, i) => h(tag, { class: i >= firstNumber && "number" }, cell)));
  const head = heads.length > 0 && h("thead", {}, line("th", heads));
  const body = h("tbody", {}, ...rows.map((row) => line("td", row)));
  return h("div", { class: `scroll ${style}`, tabindex: style ? null : 0 }, h("table", {}, head, body));
}
