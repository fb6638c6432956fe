// A world, scaled to its box, with zoom and layers.
import { h } from "../../web/assets/dom.js";
import { Painter, ROW, placeOf } from "./painter.js";

/** @import { Ant, Picture } from "./picture.js" */

const LAYERS = ["ants", "food", "red markers", "black markers"];
const MOST_PIXELS_A_CELL = 120;
/** A click picks the nearest ant within this many pixels, or within its cell. */
const REACH = 12;
const PIXELS_A_CELL_WHEN_FOLLOWING = 20;

/** @param {(ant: Ant) => void} [pick] */
export function hexMap(pick) {
  const canvas = h("canvas", { className: "map", role: "img", ariaLabel: "The world" });
  const boxes = LAYERS.map((_, at) => h("input", { type: "checkbox", checked: at < 2, onchange: draw }));
  /** What is in the middle of the canvas, in cells. */
  const view = { zoom: 1, x: 0, y: 0 };
  /** @type {Picture} */
  let picture = { width: 1, height: 1, round: 0, figures: {}, cells: new Uint32Array(1), ants: [] };
  /** @type {Ant | undefined} */
  let chosen;
  let wasFollowing = false;
  let dragged = 0;
  const fitting = () =>
    Math.min(canvas.clientWidth / (picture.width + 1), canvas.clientHeight / (picture.height * ROW + 1));
  const scale = () => view.zoom * fitting();

  /** In cells. @param {MouseEvent} event */
  const pointed = (event) => [
    view.x + (event.offsetX - canvas.clientWidth / 2) / scale(),
    view.y + (event.offsetY - canvas.clientHeight / 2) / scale(),
  ];

  /** @param {number[]} place */
  function centreOn([x, y]) {
    const within = (/** @type {number} */ value, /** @type {number} */ size) =>
      Math.max(size / 2 / view.zoom, Math.min(size - size / 2 / view.zoom, value));
    view.x = within(x, picture.width - 0.5);
    view.y = within(y, (picture.height - 1) * ROW);
  }

  /** @param {number} factor */
  function zoom(factor) {
    view.zoom = Math.max(1, Math.min(MOST_PIXELS_A_CELL / fitting(), view.zoom * factor));
    canvas.style.touchAction = view.zoom > 1 ? "none" : "";
    draw();
  }

  function draw() {
    const pen = canvas.getContext("2d");
    const size = scale();
    if (!pen || !size) return;
    centreOn([view.x, view.y]);
    canvas.width = canvas.clientWidth * devicePixelRatio;
    canvas.height = canvas.clientHeight * devicePixelRatio;
    pen.scale(devicePixelRatio, devicePixelRatio);
    const frame = { size, left: canvas.clientWidth / 2 - view.x * size, top: canvas.clientHeight / 2 - view.y * size };
    const [ants, food, ...markers] = boxes.map((box) => box.checked);
    new Painter(pen, picture, frame).paint({ ants, food, markers }, chosen);
  }

  /** @param {Picture} now @param {{ ant?: Ant, isFollowing?: boolean }} [choice] */
  function show(now, { ant, isFollowing = false } = {}) {
    picture = now;
    chosen = ant;
    if (ant && isFollowing) {
      if (!wasFollowing) view.zoom = Math.max(view.zoom, PIXELS_A_CELL_WHEN_FOLLOWING / fitting());
      centreOn(placeOf(ant.cell, picture.width));
    }
    wasFollowing = Boolean(ant) && isFollowing;
    draw();
  }

  canvas.onpointerdown = () => (dragged = 0);
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    dragged += Math.hypot(event.movementX, event.movementY);
    centreOn([view.x - event.movementX / scale(), view.y - event.movementY / scale()]);
    draw();
  };
  canvas.ondblclick = (event) => {
    [view.x, view.y] = pointed(event);
    zoom(2);
  };
  canvas.onclick = (event) => {
    const [x, y] = pointed(event);
    /** @type {Ant | undefined} */
    let nearest;
    let least = Math.max(0.6, REACH / scale());
    for (const ant of picture.ants) {
      const [across, down] = placeOf(ant.cell, picture.width);
      const distance = Math.hypot(across - x, down - y);
      if (distance >= least) continue;
      nearest = ant;
      least = distance;
    }
    if (nearest && dragged < REACH / 2) pick?.(nearest);
  };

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
    boxes.map((box, at) => h("label", {}, box, ` ${LAYERS[at]}`)),
  );
  return { root: h("div", {}, canvas, tools), show, draw };
}
