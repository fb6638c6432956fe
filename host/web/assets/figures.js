// Numbers as the terminal prints them.

/** @param {number} value */
export const grouped = (value) => value.toLocaleString("en-US");

/** "1 card" or "2 cards". @param {number} count @param {string} one */
export const counted = (count, one, many = `${one}s`) => `${grouped(count)} ${count === 1 ? one : many}`;

/** As Rust rounds: a value that is exactly halfway goes to the even digit. @param {number} value @param {number} decimals */
export function fixed(value, decimals) {
  const isHalfway = Math.abs(value * 2 ** (decimals + 1)) % 2 === 1;
  const size = Math.abs(value);
  const rounded = isHalfway ? (2 * Math.round((size * 10 ** decimals) / 2)) / 10 ** decimals : size;
  return (value < 0 || Object.is(value, -0) ? "-" : "") + rounded.toFixed(decimals);
}

/** @param {number} used @param {number} limit */
export function percent(used, limit) {
  const share = (100 * used) / limit;
  return share < 0.1 && used > 0 ? "<0.1%" : `${fixed(share, 1)}%`;
}

/** One of a player's stats. @param {unknown} value */
export const stat = (value) => (Number.isInteger(value) ? grouped(Number(value)) : String(value ?? "–"));
