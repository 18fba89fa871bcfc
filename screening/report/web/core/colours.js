// The colours of Okabe and Ito, and viridis, which colour-blind readers can tell apart.

import { direction } from "./cases.js";

export const BLUE = "#0072b2";
export const ORANGE = "#e69f00";
export const GREEN = "#009e73";
export const RED = "#d55e00";
export const SKY = "#56b4e9";
export const PINK = "#cc79a7";
export const GREY = "#8a97a3";
export const INK = "#1b2733";
export const PALETTE = [BLUE, ORANGE, GREEN, PINK, SKY, RED, GREY];
export const VIRIDIS = "#440154 #472d7b #3b528b #2c728e #21918c #28ae80 #5ec962 #addc30 #fde725".split(" ");

/** @param {string} key Gives the colours from its low values to its high ones. The best is always darkest. */
export const coloursFor = (key) => (direction(key) < 0 ? VIRIDIS : VIRIDIS.toReversed());
