// What the page asks of its maps.

import { drawBars } from "../charts/plots.js";
import { h } from "../core/dom.js";

/** @type {(element: HTMLElement, plots: number[], cases: number[], open: (id: number) => unknown) => Promise<void>} */
export const drawMap = (element, _plots, cases, _open) => drawBars(element, cases);

/** @type {(id: number | null, detail: Detail | null) => Promise<void>} */
export const markOnMap = async (_id, _detail) => {};

/** @type {(id: number, detail: Detail) => {where: HTMLElement, layout: HTMLElement, drawn: Promise<unknown>}} */
export const siteMaps = (_id, _detail) => ({ where: h("div"), layout: h("div"), drawn: Promise.resolve() });
