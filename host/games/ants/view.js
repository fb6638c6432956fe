import { drawChart } from "../../web/assets/chart.js";
import { card, fill, h, problem, table } from "../../web/assets/dom.js";
import { grouped } from "../../web/assets/figures.js";
import { recorded, simulated } from "./colony.js";
import { hexMap } from "./hexmap.js";
import { antInspector } from "./inspector.js";
import { FIGURES } from "./picture.js";

/** @import { GameView, View } from "../../web/assets/games.js" */
/** @import { Replay } from "../../web/assets/types.js" */
/** @import { Colonies } from "./colony.js" */
/** @import { Picture } from "./picture.js" */
/** @import { Start } from "./scene.js" */

/** The record has no count of the markers that are set. */
const SAMPLED = FIGURES.filter((name) => name !== "markers");
const LIVE_SAMPLES = 1000;

/** @param {string} text */
function worldPicture(text) {
  const map = hexMap();
  // The file may be UTF-16 or have a byte-order mark, and all that counts in it is ASCII.
  const world = text.replace(/[^ -~\n\r\t]/g, "").replace(/\r\n?/g, "\n");
  simulated({ world, seed: 0, rounds: 0 }, [["Drop 0"], ["Drop 0"]]).then(
    (colonies) => {
      const picture = colonies(0);
      if (picture) map.show(picture);
      new ResizeObserver(map.draw).observe(map.root);
      matchMedia("(prefers-color-scheme: dark)").addEventListener("change", map.draw);
    },
    (error) => fill(map.root, problem(error)),
  );
  return map.root;
}

/** @param {Replay & { scene: Start }} replay @returns {View} */
function matchView({ scene, players }) {
  const { rounds, brains } = scene;
  /** The statistics are looked up by name. @type {Record<string, any>[]} */
  const samples = scene.samples;
  const inRecord = new Map(samples.map((sample) => [sample.round, sample]));
  const redraw = () => void root.dispatchEvent(new Event("redraw"));
  const goTo = (/** @type {number} */ round) => void root.dispatchEvent(new CustomEvent("goto", { detail: round }));
  const inspector = antInspector(brains, { redraw, goTo });
  const map = hexMap(inspector.choose);
  const figures = h("div", { id: "figures" });
  const chart = h("div");
  const warning = h("div");
  const names = [`▲ red: ${players[0].name}`, `● black: ${players[1].name}`];
  const chosen = h(
    "select",
    { ariaLabel: "Statistic", onchange: redraw },
    SAMPLED.map((name) => h("option", {}, name)),
  );
  /** @type {Colonies} */
  let colonies = () => null;
  let shownRound = 0;
  (brains ? simulated(scene, brains) : recorded(scene.snapshots)).then(
    (ready) => (colonies = ready),
    (error) => fill(warning, problem(error)),
  );

  /** @param {Picture} picture */
  function showFigures({ round, figures: now }) {
    const sample = inRecord.get(round);
    if (sample && SAMPLED.some((name) => String(now[name]) !== String(sample[name])))
      fill(warning, problem("This picture differs from the record. Run `wasmatch verify`."));
    const rows = FIGURES.map((name) => [name, ...now[name].map(grouped)]);
    fill(figures, table(["", `>${names[0]}`, `>${names[1]}`], rows));
    // A live match has no samples yet, so it makes its own.
    if (samples.at(-1)?.round < round - rounds / LIVE_SAMPLES) samples.push({ round, ...now });
    const series = [0, 1].map((side) => ({
      name: names[side].slice(2),
      style: 1 - side,
      points: samples.map((sample) => [sample.round, sample[chosen.value][side]]),
    }));
    drawChart(chart, { x: "round", y: chosen.value, series, xRange: [0, rounds || 1], cursor: round });
  }

  /** @param {number} round */
  function show(round) {
    const picture = colonies(round);
    if (!picture) return false;
    shownRound = picture.round;
    map.show(picture, { ant: inspector.show(picture), isFollowing: inspector.isFollowing() });
    showFigures(picture);
    return true;
  }

  const root = h(
    "div",
    { className: "columns map-first" },
    h("section", { className: "card" }, map.root),
    h(
      "div",
      {},
      card("An ant", inspector.parts),
      card("Statistics", figures, warning),
      card("Over time", chosen, chart),
    ),
  );
  return {
    root,
    last: rounds,
    styles: [1, 0],
    speeds: [1, 5, 20, 100, 500, 2000],
    show,
    label: () => `Round ${grouped(shownRound)} of ${grouped(rounds)}`,
  };
}

/** @satisfies {GameView} */
export default { match: matchView, scenario: worldPicture };
