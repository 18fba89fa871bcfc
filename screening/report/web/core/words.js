// Figures as people read them. The labels and units come from store/words.py.

import { data, SCENARIOS } from "./data.js";

const NAMES = new Map(data.words.names);
const FORMATS = [0, 1, 2, 3, 4, 5, 6].map((decimals) => {
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return new Intl.NumberFormat("en", { ...digits, signDisplay: "negative" });
});

/** @param {string} key A column of the results. */
export const about = (key) => data.words.results[key];

/** @param {string} address */
export const aboutSetting = (address) => data.words.addresses[address];

/** @param {string} name Of a cost line, a loss or the like. */
export const named = (name) => NAMES.get(name) ?? name;

/** @param {Words} words The unit, with the price year and real or nominal. */
export const unitOf = (words) => [words.unit, words.basis].filter(Boolean).join(", ");

/** @param {Words} words */
export const heading = (words) => (unitOf(words) ? `${words.label} (${unitOf(words)})` : words.label);

/** @param {string} key */
export const titled = (key) => heading(about(key));

/** @type {(value: number | null | undefined, decimals: number) => string} */
export const fixed = (value, decimals) =>
  value != null && Number.isFinite(value) ? FORMATS[decimals].format(value).replace("-", "−") : "–";

/** @type {(words: Words, value: number | null | undefined) => string} */
export const scaled = (words, value) => fixed((value ?? Number.NaN) * words.scale, words.decimals);

/** @type {(key: string, value: number | null | undefined) => string} */
export const shown = (key, value) => scaled(about(key), value);

/** @type {(words: Words, value: number) => string} A setting, in no more digits than it has. */
export const settingText = (words, value) =>
  `${(value * words.scale).toLocaleString("en", { maximumSignificantDigits: 4 })} ${words.unit}`.trim();

/** @type {(count: number, noun: string) => string} */
export const plural = (count, noun) => `${fixed(count, 0)} ${noun}${count === 1 ? "" : "s"}`;

/** @param {string} text */
export const sentence = (text) => `${text[0].toUpperCase()}${text.slice(1)}.`;

/** @param {Row} result Gives those of its scenario and market, if the file has its detail. */
export const termsOf = (result) =>
  data.words.terms.find(({ scenario, market }) => scenario === SCENARIOS[result.scenario] && market === result.market);

/** @type {(key: string, result: Row) => Words} With the case's own price basis. */
export const aboutCase = (key, result) => ({ ...about(key), basis: termsOf(result)?.bases[key] ?? about(key).basis });

/** @type {(address: string, value: unknown) => string} */
export const valueText = (address, value) =>
  typeof value === "number" ? settingText(aboutSetting(address), value) : String(value);
