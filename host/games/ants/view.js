import { drawChart } from "../../web/assets/chart.js";
import { card, fill, grouped, h, problem, table } from "../../web/assets/dom.js";
import { markersLeft, playRound, readBrain, readWorld, statistics } from "./colony.js";
import { hexMap } from "./hexmap.js";

/** @import { GameView, View } from "../../web/assets/games.js" */
/** @import { Replay } from "../../web/assets/types.js" */
/** @import { Start } from "./scene.js" */

/** A match keeps this many moments to go back to, within this much memory. */
const CHECKPOINTS = 100;
const CHECKPOINT_BYTES = 100e6;
const WORK_MS = 60;

/** @param {string} text */
function worldPicture(text) {
  const map = hexMap(readWorld(text, 0));
  new ResizeObserver(map.draw).observe(map.root);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", map.draw);
  return map.root;
}

/** @param {Replay & { scene: Start }} replay @returns {View} */
function matchView({ scene, players }) {
  const { rounds } = scene;
  /** The statistics are looked up by name. @type {Record<string, any>[]} */
  const samples = scene.samples;
  const world = readWorld(scene.world, scene.seed);
  const brains = scene.brains.map(readBrain);
  const interval = Math.max(
    100,
    Math.ceil(rounds / Math.min(CHECKPOINTS, CHECKPOINT_BYTES / (10 * world.ground.length))),
  );
  const checkpoints = [structuredClone(world.state)];
  const map = hexMap(world);
  const figures = h("div", { id: "figures" });
  const chart = h("div");
  const warning = h("div");
  const names = [`▲ red: ${players[0].name}`, `● black: ${players[1].name}`];
  const redraw = () => root.dispatchEvent(new Event("redraw"));
  const chosen = h(
    "select",
    { ariaLabel: "Statistic", onchange: redraw },
    Object.keys(statistics(world)).map((name) => h("option", {}, name)),
  );
  const recorded = new Map(samples.map((sample) => [sample.round, sample]));

  /** Works for a moment at most, so that the page stays alive. @param {number} round */
  function show(round) {
    const nearest = checkpoints[Math.min(Math.floor(round / interval), checkpoints.length - 1)];
    if (round < world.state.round || nearest.round > world.state.round) world.state = structuredClone(nearest);
    for (const until = performance.now() + WORK_MS; world.state.round < round;) {
      playRound(world, brains);
      if (world.state.round === checkpoints.length * interval) checkpoints.push(structuredClone(world.state));
      if (world.state.round % 64 === 0 && performance.now() > until) return false;
    }
    map.draw();
    const now = Object.entries(statistics(world));
    const sample = recorded.get(round);
    if (sample && now.some(([name, pair]) => String(pair) !== String(sample[name])))
      fill(warning, problem("This picture differs from the record. Run `wasmatch verify`."));
    fill(
      figures,
      table(
        ["", `>${names[0]}`, `>${names[1]}`],
        [...now.map(([name, pair]) => [name, ...pair.map(grouped)]), ["markers", ...markersLeft(world).map(grouped)]],
      ),
    );
    // A live match has no samples yet, so it makes its own.
    if (samples.at(-1)?.round < round - interval / 10)
      samples.push({ round, ...structuredClone(Object.fromEntries(now)) });
    const series = [0, 1].map((side) => ({
      name: names[side].slice(2),
      style: 1 - side,
      points: samples.map((sample) => [sample.round, sample[chosen.value][side]]),
    }));
    drawChart(chart, { x: "round", y: chosen.value, series, xRange: [0, rounds || 1], cursor: round });
    return true;
  }

  const root = h(
    "div",
    { className: "columns map-first" },
    h("section", { className: "card" }, map.root),
    h("div", {}, card("Statistics", figures, warning), card("Over time", chosen, chart)),
  );
  return {
    root,
    last: rounds,
    styles: [1, 0],
    speeds: [1, 5, 20, 100, 500, 2000],
    show,
    label: (round) => `Round ${grouped(round)} of ${grouped(rounds)}`,
  };
}

/** @satisfies {GameView} */
export default { match: matchView, scenario: worldPicture };
