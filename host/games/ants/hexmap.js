// Draws an ants world, scaled to its box, with zoom and layers. Red ants are arrows and black ones discs.
import { h } from "../../web/assets/dom.js";
import { BLACK_HILL, CARRIES, CELL, COLOUR, DIRECTION, FIELDS, RED_HILL, ROCK } from "./colony.js";

const ROW = Math.sqrt(3) / 2;
const LAYERS = ["ants", "food", "red markers", "black markers"];

/** @param {import("./colony.js").World} world */
export function hexMap(world) {
  const canvas = h("canvas", { className: "map", role: "img", ariaLabel: "The world" });
  const layers = LAYERS.map((_, at) => h("input", { type: "checkbox", checked: at < 2, onchange: draw }));
  const view = { zoom: 1, x: world.width / 2, y: ((world.height - 1) * ROW) / 2 };
  const scale = () =>
    view.zoom * Math.min(canvas.clientWidth / (world.width + 1), canvas.clientHeight / (world.height * ROW + 1));
  const zoom = (/** @type {number} */ factor) => {
    view.zoom = Math.max(1, Math.min(40, view.zoom * factor));
    canvas.style.touchAction = view.zoom > 1 ? "none" : "";
    pan(0, 0);
  };
  const pan = (/** @type {number} */ dx, /** @type {number} */ dy) => {
    const within = (/** @type {number} */ value, /** @type {number} */ size) =>
      Math.max(size / 2 / view.zoom, Math.min(size - size / 2 / view.zoom, value));
    view.x = within(view.x - dx / scale(), world.width);
    view.y = within(view.y - dy / scale(), (world.height - 1) * ROW);
    draw();
  };
  canvas.onpointermove = (event) => event.buttons && pan(event.movementX, event.movementY);
  canvas.ondblclick = (event) => {
    view.x = view.x + (event.offsetX - canvas.clientWidth / 2) / scale();
    view.y = view.y + (event.offsetY - canvas.clientHeight / 2) / scale();
    zoom(2);
  };

  function draw() {
    const pen = canvas.getContext("2d");
    const style = getComputedStyle(canvas);
    const size = scale();
    if (!pen || !size) return;
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const left = canvas.clientWidth / 2 - (view.x - 0.25) * size;
    const top = canvas.clientHeight / 2 - view.y * size;
    const place = (/** @type {number} */ cell) => {
      const row = Math.floor(cell / world.width);
      return [left + ((cell % world.width) + (row % 2) / 2) * size, top + row * ROW * size];
    };
    const isSeen = (/** @type {number[]} */ [x, y]) =>
      x > -size && y > -size && x < canvas.clientWidth + size && y < canvas.clientHeight + size;
    const ink = (/** @type {string} */ name) => (pen.fillStyle = style.getPropertyValue(name));
    /** @param {number[]} at @param {number} radius @param {number[]} corners In twelfths of a turn. */
    const polygon = ([x, y], radius, corners) => {
      pen.beginPath();
      for (const corner of corners)
        pen.lineTo(
          x + radius * size * Math.cos((corner * Math.PI) / 6),
          y + radius * size * Math.sin((corner * Math.PI) / 6),
        );
      pen.fill();
    };
    const { food, markers, ants } = world.state;
    const each = (
      /** @type {string} */ colour,
      /** @type {(cell: number) => unknown} */ test,
      /** @type {(at: number[], cell: number) => void} */ paint,
    ) => {
      ink(colour);
      for (let cell = 0; cell < food.length - 1; cell++)
        if (test(cell) && isSeen(place(cell))) paint(place(cell), cell);
    };
    const hexagon = (/** @type {number[]} */ at) => polygon(at, size > 9 ? 0.55 : 0.62, [1, 3, 5, 7, 9, 11]);
    if (size > 9) each("--open", (cell) => !world.ground[cell], hexagon);
    each("--rock", (cell) => world.ground[cell] === ROCK, hexagon);
    each("--red-hill", (cell) => world.ground[cell] === RED_HILL, hexagon);
    each("--black-hill", (cell) => world.ground[cell] === BLACK_HILL, hexagon);
    for (const side of [0, 1].filter((side) => layers[2 + side].checked)) {
      // Red's six markers are a row of dots above the middle, and black's below.
      each(
        side ? "--text" : "--red",
        (cell) => (markers[cell] >> (6 * side)) & 63,
        ([x, y], cell) => {
          for (let bit = 0; bit < 6; bit++)
            if ((markers[cell] >> (6 * side + bit)) & 1)
              pen.fillRect(x + (bit - 3) * size * 0.13, y + (side * 0.5 - 0.35) * size, size * 0.1, size * 0.2);
        },
      );
    }
    if (layers[1].checked) {
      each(
        "--food",
        (cell) => food[cell],
        (at, cell) => polygon(at, Math.min(0.62, 0.3 + food[cell] * 0.05), [0, 3, 6, 9]),
      );
      Object.assign(pen, { font: `600 ${size * 0.4}px system-ui`, textAlign: "center", textBaseline: "middle" });
      if (size > 16)
        each(
          "--card",
          (cell) => food[cell],
          ([x, y], cell) => pen.fillText(String(food[cell]), x, y),
        );
    }
    for (let ant = 0; layers[0].checked && ant < ants.length; ant += FIELDS) {
      if (ants[ant + CELL] < 0) continue;
      const at = place(ants[ant + CELL]);
      const facing = 2 * ants[ant + DIRECTION];
      const boost = Math.max(1, 6 / size);
      ink(ants[ant + COLOUR] ? "--text" : "--red");
      if (ants[ant + COLOUR])
        polygon(
          at,
          0.36 * boost,
          [0, 2, 3.5, 5, 7, 8.5, 10].map((corner) => corner + facing),
        );
      else polygon(at, 0.52 * boost, [facing, facing + 4.7, facing + 7.3]);
      ink("--food");
      if (ants[ant + CARRIES]) polygon(at, 0.22 * boost, [0, 3, 6, 9]);
    }
  }

  const tools = h(
    "div",
    { className: "row" },
    h(
      "button",
      { ariaLabel: "Zoom in", title: "Or double-click the map; drag to move", onclick: () => zoom(1.6) },
      "+",
    ),
    h("button", { ariaLabel: "Zoom out", onclick: () => zoom(1 / 1.6) }, "−"),
    h("button", { onclick: () => zoom(0) }, "Fit"),
    layers.map((box, at) => h("label", {}, box, ` ${LAYERS[at]}`)),
  );
  return { root: h("div", {}, canvas, tools), draw };
}
