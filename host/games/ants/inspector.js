// One ant: where it is, and what it is about to do.
import { fill, h } from "../../web/assets/dom.js";
import { counted, grouped } from "../../web/assets/figures.js";
import { foodOf, markersOf } from "./picture.js";

/** @import { Ant, Picture } from "./picture.js" */

const COLOURS = ["red", "black"];
const DIRECTIONS = ["east", "south-east", "south-west", "west", "north-west", "north-east"];
const STATES_AROUND = 3;

/** @param {number} cell @param {number} colour */
function markerList(cell, colour) {
  const set = [0, 1, 2, 3, 4, 5].filter((marker) => (markersOf(cell, colour) >> marker) & 1);
  return `${COLOURS[colour]} markers: ${set.join(", ") || "none"}`;
}

/** @param {Ant} ant @param {Picture} picture */
function whereabouts({ id, cell, colour, direction, hasFood, resting }, { width, cells }) {
  const place = `(${cell % width}, ${Math.floor(cell / width)})`;
  const rest = resting > 0 ? ` It rests for ${counted(resting, "more round")}.` : "";
  return [
    h(
      "p",
      {},
      `Ant ${id} is ${COLOURS[colour]}, at ${place}, facing ${DIRECTIONS[direction]}, ${hasFood ? "with" : "without"} food.${rest}`,
    ),
    h(
      "p",
      { className: "note" },
      `Its cell has food: ${grouped(foodOf(cells[cell]))}; ${markerList(cells[cell], 0)}; ${markerList(cells[cell], 1)}.`,
    ),
  ];
}

/** @param {string[]} brain @param {number} state */
function listing(brain, state) {
  const first = Math.max(0, state - STATES_AROUND);
  const lines = brain
    .slice(first, state + STATES_AROUND + 1)
    .map((instruction, at) =>
      h(first + at === state ? "mark" : "span", {}, `${String(first + at).padStart(4)}  ${instruction}\n`),
    );
  return [
    h("p", { id: "instruction" }, `It is in state ${state}, and next runs ${brain[state]}.`),
    h("pre", {}, lines),
  ];
}

/** @param {string[][] | null} brains @param {{ redraw: () => void, goTo: (round: number) => void }} page */
export function antInspector(brains, { redraw, goTo }) {
  const details = h("div", { id: "ant" });
  const number = h("input", { type: "number", min: 0, ariaLabel: "Ant", placeholder: "its id", onchange: redraw });
  const follows = h("input", { type: "checkbox", onchange: redraw });
  const next = h("button", { hidden: !brains }, "Run its next instruction");
  const tools = h("div", { className: "row" }, number, h("label", {}, follows, " Follow it"), next);

  /** @param {Ant} ant */
  function choose(ant) {
    number.value = String(ant.id);
    redraw();
  }

  /** Returns the chosen ant, if it is alive. @param {Picture} picture */
  function show(picture) {
    const ant = picture.ants.find(({ id }) => id === number.valueAsNumber);
    next.disabled = !ant;
    if (!ant) {
      const none = number.value ? `No living ant has the id ${number.value}.` : "Click an ant on the map.";
      fill(details, h("p", { className: "note" }, none));
      return undefined;
    }
    next.onclick = () => goTo(picture.round + ant.resting + 1);
    const thoughts = brains
      ? listing(brains[ant.colour], ant.state)
      : h("p", { className: "note" }, "The brains are left out.");
    fill(details, whereabouts(ant, picture), thoughts);
    return ant;
  }

  return { parts: [tools, details], choose, show, isFollowing: () => follows.checked };
}
