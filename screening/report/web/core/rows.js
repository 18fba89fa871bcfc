// Sums and columns of rows.

/** @param {(number | null)[]} numbers */
export function sum(numbers) {
  let total = 0;
  for (const number of numbers) total += number || 0;
  return total;
}

/** @type {(rows: Row[], key: string, scale?: number) => any[]} */
export const column = (rows, key, scale = 1) => rows.map((row) => (row[key] == null ? null : row[key] * scale));

/** @type {(rows: Row[], key: string) => number} */
export const total = (rows, key) => sum(column(rows, key));
