// Charts in SVG. Each series differs in shape and dash as well as in colour.
import { fill, h } from "./dom.js";

/**
 * @typedef {{ name: string, style: number, points: number[][], kind?: "line" | "steps" | "dots" | "large" }} Series
 * @typedef {{ x: string, y: string, series: Series[], xRange?: number[], yRange?: number[], cursor?: number, height?: number }} Chart
 */

const GLYPHS = ["●", "▲", "■", "◆", "▼", "✚", "★", "✖"];
/** In a chart with more points than this, dots that are within so many pixels of each other are drawn as one. */
const MAX_POINTS = 2000;
const CROWDED_PIXELS = 5;
const DASHES = ["", "7 3", "2 3", "10 3 2 3"];

/** The shape and colour of a series, or of the player in that seat. @param {number} style */
export function glyph(style) {
  return h("span", { className: `glyph s${style % 8}`, ariaHidden: "true" }, GLYPHS[style % 8]);
}

/** @param {string} tag @param {Record<string, string | number>} attributes @param {string} [text] */
function shape(tag, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, String(value));
  element.textContent = text;
  return element;
}

/** Round values within a range. @param {number[]} range @param {number} count */
function ticks([low, high], count) {
  const rough = (high - low) / count;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, at) => (first + at) * step + 0);
}

/** @param {number[]} values @param {number} margin */
export function extent(values, margin = 0) {
  const [low, high] = values.reduce(
    ([low, high], value) => [Math.min(low, value), Math.max(high, value)],
    [Infinity, -Infinity],
  );
  if (!(high > low)) return values.length ? [low, low + 1] : [0, 1];
  return [low - margin * (high - low), high + margin * (high - low)];
}

/** Of the points in each column of pixels, only the lowest and the highest, and the very last. @param {number[][]} points */
function outline(points) {
  const columns = Map.groupBy(points, ([x]) => Math.round(x));
  const ends = [...columns].flatMap(([x, column]) => {
    const heights = column.map(([, y]) => y);
    const [low, high] = [Math.min, Math.max].map((pick) => heights.reduce((a, b) => pick(a, b)));
    return (heights[0] < heights[heights.length - 1] ? [low, high] : [high, low]).map((y) => [x, y]);
  });
  return [...ends, ...points.slice(-1)];
}

/** @param {number[][]} points In pixels. @param {string} kind @param {number} style */
function line(points, kind, style) {
  const path = points.map(([x, y], at) => (at === 0 ? `M${x} ${y}` : kind === "steps" ? `H${x}V${y}` : `L${x} ${y}`));
  return shape("path", { d: path.join(""), class: `line s${style % 8}`, "stroke-dasharray": DASHES[style % 4] });
}

const SHORT = new Intl.NumberFormat("en-US", { notation: "compact", maximumSignificantDigits: 3 });

/** @param {HTMLElement} holder @param {Chart} chart */
export function drawChart(holder, chart) {
  const width = Math.max(holder.clientWidth, 260);
  const height = chart.height ?? 220;
  const left = 44;
  const bottom = 36;
  const all = chart.series.flatMap((series) => series.points);
  const xRange = chart.xRange ?? extent(all.map(([x]) => x));
  const yRange =
    chart.yRange ??
    extent(
      all.map(([, y]) => y),
      0.05,
    );
  const px = (/** @type {number} */ x) => left + ((x - xRange[0]) / (xRange[1] - xRange[0] || 1)) * (width - left - 14);
  const py = (/** @type {number} */ y) => 22 + ((yRange[1] - y) / (yRange[1] - yRange[0])) * (height - bottom - 22);
  const svg = shape("svg", { width, height, role: "img", "aria-label": `${chart.y} by ${chart.x}` });
  for (const y of ticks(yRange, 5)) {
    svg.append(shape("path", { d: `M${left} ${py(y)}H${width - 14}`, class: "grid" }));
    svg.append(shape("text", { x: left - 6, y: py(y) + 4, "text-anchor": "end" }, SHORT.format(y)));
  }
  for (const x of ticks(xRange, width / 80).filter((x) => Number.isInteger(x) || xRange[1] < 2)) {
    svg.append(shape("text", { x: px(x), y: height - 20, "text-anchor": "middle" }, SHORT.format(x)));
  }
  svg.append(
    shape("text", { x: 0, y: 11 }, chart.y),
    shape("text", { x: (width + left) / 2, y: height - 3, "text-anchor": "middle" }, chart.x),
  );
  const isCrowded = all.length > MAX_POINTS;
  const taken = new Set();
  for (const { points, style, kind = "line" } of chart.series) {
    const isLine = kind === "line" || kind === "steps";
    const placed = points.map(([x, y]) => [px(x), py(y)]);
    if (isLine) svg.append(line(isCrowded ? outline(placed) : placed, kind, style));
    for (const [x, y] of isLine ? placed.slice(-1) : placed) {
      const spot = Math.round(x / CROWDED_PIXELS) * height + Math.round(y / CROWDED_PIXELS);
      if (y < py(yRange[1]) || y > py(yRange[0]) || (isCrowded && kind === "dots" && taken.has(spot))) continue;
      taken.add(spot);
      svg.append(shape("text", { x, y, class: `mark ${kind} s${style % 8}` }, GLYPHS[style % 8]));
    }
  }
  if (chart.cursor !== undefined)
    svg.append(shape("path", { d: `M${px(chart.cursor)} 18V${height - bottom}`, class: "cursor" }));
  fill(
    holder,
    svg,
    h(
      "div",
      { className: "legend" },
      chart.series.map(({ name, style }) => name && h("span", {}, glyph(style), name)),
    ),
  );
}

/**
 * A bar from `from` to `to` on a scale, with a tick at `mark`.
 * @param {number[]} scale @param {number} from @param {number} to @param {number} mark
 */
export function span([low, high], from, to, mark) {
  const share = (/** @type {number} */ value) => (100 * (value - low)) / (high - low);
  const bar = h("i", { style: `left:${share(Math.min(from, to))}%;width:${Math.abs(share(to) - share(from))}%` });
  return h("div", { className: "span" }, bar, h("b", { style: `left:${share(mark)}%` }));
}
