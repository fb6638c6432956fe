// Paints a picture onto a canvas. Red ants are arrows and black ones discs.
import { BLACK_HILL, OPEN, RED_HILL, ROCK, foodOf, groundOf, markersOf } from "./picture.js";

/** @import { Ant, Picture } from "./picture.js" */
/**
 * A cell is `size` pixels wide, and the first one's middle is at `left` and `top`.
 * @typedef {{ size: number, left: number, top: number }} Frame
 * @typedef {{ ants: boolean, food: boolean, markers: boolean[] }} Layers
 */

/** From one row of hexagons to the next, in cells. */
export const ROW = Math.sqrt(3) / 2;

/** Below this many pixels, a shape is only a speck. */
const SPECK = 2.5;
const HEXAGON = [1, 3, 5, 7, 9, 11];
const DIAMOND = [0, 3, 6, 9];
const DISC = [0, 2, 3.5, 5, 7, 8.5, 10];
const ARROW = [0, 4.7, 7.3];

/** In cells, from the first one's middle. @param {number} cell @param {number} width */
export function placeOf(cell, width) {
  const row = Math.floor(cell / width);
  return [(cell % width) + (row % 2) / 2, row * ROW];
}

export class Painter {
  /** @param {CanvasRenderingContext2D} pen @param {Picture} picture @param {Frame} frame */
  constructor(pen, picture, frame) {
    this.pen = pen;
    this.picture = picture;
    this.frame = frame;
    this.style = getComputedStyle(pen.canvas);
  }

  /** @param {Layers} layers @param {Ant} [chosen] */
  paint(layers, chosen) {
    this.ground();
    for (const colour of [0, 1].filter((colour) => layers.markers[colour])) this.markers(colour);
    if (layers.food) this.food();
    if (layers.ants) this.ants();
    if (chosen) this.ring(chosen);
  }

  /** @param {string} name */
  ink(name) {
    this.pen.fillStyle = this.pen.strokeStyle = this.style.getPropertyValue(name);
  }

  /** @param {number} cell */
  pixelsOf(cell) {
    const { size, left, top } = this.frame;
    const [x, y] = placeOf(cell, this.picture.width);
    return [left + x * size, top + y * size];
  }

  /** The cells in view that pass the test. @param {(word: number) => unknown} test @param {(at: number[], word: number) => void} paint */
  eachCell(test, paint) {
    const { size, left, top } = this.frame;
    const { width, height, cells } = this.picture;
    const { clientWidth, clientHeight } = this.pen.canvas;
    const lastRow = Math.min(height - 1, (clientHeight - top) / size / ROW + 1);
    const lastColumn = Math.min(width - 1, (clientWidth - left) / size + 1);
    for (let row = Math.max(0, Math.floor(-top / size / ROW)); row <= lastRow; row++) {
      for (let column = Math.max(0, Math.floor(-left / size) - 1); column <= lastColumn; column++) {
        const cell = row * width + column;
        if (test(cells[cell])) paint(this.pixelsOf(cell), cells[cell]);
      }
    }
  }

  /** @param {number[]} at @param {number} radius In cells. @param {number[]} corners In twelfths of a turn. */
  polygon([x, y], radius, corners, turn = 0) {
    const { pen } = this;
    const reach = radius * this.frame.size;
    if (this.frame.size < SPECK) return pen.fillRect(x - reach, y - reach, 2 * reach, 2 * reach);
    pen.beginPath();
    for (const corner of corners) {
      const angle = ((corner + turn) * Math.PI) / 6;
      pen.lineTo(x + reach * Math.cos(angle), y + reach * Math.sin(angle));
    }
    pen.fill();
  }

  ground() {
    const hasGaps = this.frame.size > 9;
    const inks = { [OPEN]: "--open", [ROCK]: "--rock", [RED_HILL]: "--red-hill", [BLACK_HILL]: "--black-hill" };
    for (const kind of hasGaps ? [OPEN, ROCK, RED_HILL, BLACK_HILL] : [ROCK, RED_HILL, BLACK_HILL]) {
      this.ink(inks[kind]);
      this.eachCell(
        (word) => groundOf(word) === kind,
        (at) => this.polygon(at, hasGaps ? 0.55 : 0.62, HEXAGON),
      );
    }
  }

  /** Red's six are a row of dots above the middle, and black's below. @param {number} colour */
  markers(colour) {
    const { size } = this.frame;
    this.ink(colour ? "--text" : "--red");
    this.eachCell(
      (word) => markersOf(word, colour),
      ([x, y], word) => {
        for (let bit = 0; bit < 6; bit++) {
          if ((markersOf(word, colour) >> bit) & 1)
            this.pen.fillRect(x + (bit - 3) * size * 0.13, y + (colour * 0.5 - 0.35) * size, size * 0.1, size * 0.2);
        }
      },
    );
  }

  food() {
    const { size } = this.frame;
    this.ink("--food");
    this.eachCell(foodOf, (at, word) => this.polygon(at, Math.min(0.62, 0.3 + foodOf(word) * 0.05), DIAMOND));
    if (size <= 16) return;
    this.ink("--card");
    Object.assign(this.pen, { font: `600 ${size * 0.4}px system-ui`, textAlign: "center", textBaseline: "middle" });
    this.eachCell(foodOf, ([x, y], word) => this.pen.fillText(String(foodOf(word)), x, y));
  }

  ants() {
    const { size } = this.frame;
    const { clientWidth, clientHeight } = this.pen.canvas;
    const boost = Math.max(1, Math.min(6 / size, 2.5));
    const eachSeen = (
      /** @type {(ant: Ant) => boolean} */ test,
      /** @type {(at: number[], ant: Ant) => void} */ paint,
    ) => {
      for (const ant of this.picture.ants) {
        if (!test(ant)) continue;
        const at = this.pixelsOf(ant.cell);
        if (at[0] > -size && at[1] > -size && at[0] < clientWidth + size && at[1] < clientHeight + size) paint(at, ant);
      }
    };
    for (const colour of [0, 1]) {
      this.ink(colour ? "--text" : "--red");
      eachSeen(
        (ant) => ant.colour === colour,
        (at, ant) => this.polygon(at, (colour ? 0.36 : 0.52) * boost, colour ? DISC : ARROW, 2 * ant.direction),
      );
    }
    this.ink("--food");
    eachSeen(
      (ant) => ant.hasFood,
      (at) => this.polygon(at, 0.22 * boost, DIAMOND),
    );
  }

  /** @param {Ant} ant */
  ring(ant) {
    const [x, y] = this.pixelsOf(ant.cell);
    this.ink("--chosen");
    this.pen.lineWidth = 2.5;
    this.pen.beginPath();
    this.pen.arc(x, y, Math.max(9, 0.8 * this.frame.size), 0, 2 * Math.PI);
    this.pen.stroke();
  }
}
