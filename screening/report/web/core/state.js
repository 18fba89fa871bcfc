// What the reader has chosen, and the requests that one part of the page makes of another.

export const state = {
  metric: "lcoe",
  /** The place of a device, or -1 for the best on each plot. */
  device: -1,
  scenario: 0,
  country: "",
  /** @type {number | null} */
  open: null,
  /** @type {number[]} */
  compared: [],
};

/** @typedef {"open" | "close" | "compare" | "uncompare" | "sheet"} Request */

/** @type {Map<Request, (id: number) => unknown>} */
const handlers = new Map();

/** @type {(request: Request, handler: (id: number) => unknown) => void} */
export const onRequest = (request, handler) => void handlers.set(request, handler);

/** @type {(request: Request, id: number) => unknown} */
export const request = (request, id) => handlers.get(request)?.(id);
