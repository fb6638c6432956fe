// One round, as `rules/src/simulation/picture.rs` writes it.

export const [OPEN, ROCK, RED_HILL, BLACK_HILL] = [0, 1, 2, 3];
export const FIGURES = ["food", "alive", "kills", "moves", "marks", "markers"];
const WORDS_AN_ANT = 7;

/**
 * Each figure is for red and for black, and so are the colours 0 and 1.
 * @typedef {{ width: number, height: number, round: number, figures: Record<string, number[]>, cells: Uint32Array, ants: Ant[] }} Picture
 * @typedef {{ id: number, cell: number, colour: number, direction: number, hasFood: boolean, state: number, resting: number }} Ant
 */

/** @param {ArrayBuffer} bytes @returns {Picture} */
export function readPicture(bytes) {
  const header = new Float64Array(bytes, 0, 3 + 2 * FIGURES.length);
  const [width, height, round, ...pairs] = header;
  const figures = Object.fromEntries(FIGURES.map((name, at) => [name, pairs.slice(2 * at, 2 * at + 2)]));
  const cells = new Uint32Array(bytes, header.byteLength, width * height);
  const words = new Uint32Array(bytes, header.byteLength + cells.byteLength);
  const ants = [];
  for (let at = 0; at < words.length; at += WORDS_AN_ANT) {
    ants.push({
      id: words[at],
      cell: words[at + 1],
      colour: words[at + 2],
      direction: words[at + 3],
      hasFood: words[at + 4] === 1,
      state: words[at + 5],
      resting: words[at + 6],
    });
  }
  return { width, height, round, figures, cells, ants };
}

/** A bit for each of a colour's six. @param {number} cell @param {number} colour */
export const markersOf = (cell, colour) => (cell >>> (6 * colour)) & 63;

/** @param {number} cell */
export const groundOf = (cell) => (cell >>> 12) & 3;

/** @param {number} cell */
export const foodOf = (cell) => cell >>> 14;
