// One match: its result, the game's own view, the calls, fuel and logs.
import { drawChart, glyph } from "./chart.js";
import { card, folded, h, table } from "./dom.js";
import { exchangeDrawer, exchangePanel } from "./exchanges.js";
import { counted, grouped, percent, stat } from "./figures.js";
import { viewOf } from "./games.js";
import { transport } from "./transport.js";

/** @import { Child } from "./dom.js" */
/** @import { View } from "./games.js" */
/** @import { Player, Replay } from "./types.js" */
/** Leads to a page of the same match that begins at a step. @typedef {(step: number) => Child | Child[]} PageFrom */

/** @param {Replay} replay @param {PageFrom} pageFrom */
export function matchPage(replay, pageFrom) {
  const view = viewOf(replay.game).match(replay);
  const isLive = replay.digest === null;
  const fuel = fuelChart(replay);
  const calls = exchangePanel(replay, { styles: view.styles, pageFrom });
  const shown = (/** @type {number} */ step) => {
    calls.show(step);
    fuel?.show(step);
  };
  const winners = replay.players.filter(({ result }) => result.rank === 1 && !result.removed).map(({ name }) => name);
  const verdict = winners.length > 1 ? `${winners.join(", ")} share first place` : `${winners[0] ?? "Nobody"} wins`;
  return h(
    "div",
    {},
    h("h1", {}, replay.title),
    h(
      "p",
      { className: "note", id: "verdict" },
      isLive ? "The host is still playing" : h("strong", {}, verdict),
      ` · match ${replay.id}`,
      replay.seed !== null && ` · seed ${replay.seed}`,
    ),
    partNote(replay, view, pageFrom),
    replay.problem && h("p", { className: "problem lines" }, `The result stands, but ${replay.problem}`),
    transport(view, shown, { isPlaying: isLive, from: replay.from }),
    view.root,
    calls.root,
    !isLive &&
      card(
        "Result",
        resultTable(replay, view.styles),
        replay.players.map(
          ({ name, lateSteps }) =>
            lateSteps > 0 && h("p", {}, `${name} was too slow for ${counted(lateSteps, "step")}.`),
        ),
        replay.players.map((player) => removal(player, replay, view)),
        Boolean(replay.digest) && h("p", { className: "note" }, `Digest ${replay.digest}`),
      ),
    fuel?.root,
    logsCard(replay),
  );
}

/** @param {Replay} replay @param {View} view @param {PageFrom} pageFrom */
function partNote({ lastStep }, { first = 0, last }, pageFrom) {
  if (first === 0 && last >= lastStep) return null;
  const steps = `This page has steps ${grouped(first)} to ${grouped(last)} of ${grouped(lastStep)}. `;
  return h("p", { className: "note", id: "part" }, steps, pageFrom(last < lastStep ? last + 1 : 0));
}

/** @param {Replay} replay */
function fuelChart({ players, lastStep }) {
  if (players.every((player) => player.fuel.length < 2)) return null;
  const holder = h("div");
  const series = players.map(({ name, fuel }, style) => ({
    name,
    style,
    points: fuel,
    kind: /** @type {const} */ ("dots"),
  }));
  // Its dots are many and do not change, so only the cursor's passing a hundredth redraws it.
  let drawn = "";
  const show = (/** @type {number} */ cursor) => {
    const key = `${Math.round((100 * cursor) / lastStep)} ${holder.clientWidth}`;
    if (key === drawn) return;
    drawChart(holder, { x: "step", y: "fuel of the dearest call", series, xRange: [0, lastStep], cursor, height: 180 });
    drawn = key;
  };
  return { root: card("Fuel by turn", holder), show };
}

/** @param {Replay} replay */
function logsCard({ players, hidesLogs }) {
  const logs = players.filter((player) => player.log).map(({ name, log }) => folded(name, () => h("pre", {}, log)));
  const none = hidesLogs ? "The logs are left out." : "The players printed nothing.";
  return card("Logs", logs.length ? logs : h("p", { className: "note" }, none));
}

/** @param {Replay} replay @param {number[]} [styles] */
function resultTable({ players, unit }, styles) {
  const stats = Object.keys(players[0].result.stats).filter((name) => name !== unit);
  const rows = players.map(({ name, result, fuelLimit }, seat) => [
    result.rank,
    [glyph(styles?.[seat] ?? seat), name, result.removed && h("span", { className: "tag" }, result.removed.cause)],
    grouped(result.score),
    ...stats.map((name) => stat(result.stats[name])),
    `${grouped(result.fuel)} (${percent(result.fuel, fuelLimit)})`,
  ]);
  return table(
    [">rank", "player", `>${unit}`, ...stats.map((name) => `>${name.replaceAll("_", " ")}`), ">most fuel a call"],
    rows.sort((a, b) => Number(a[0]) - Number(b[0])),
  );
}

/** @param {Player} player @param {Replay} replay @param {View} view */
function removal({ name, result: { removed }, lastCall }, replay, view) {
  if (!removed) return null;
  const { backtrace } = removed;
  const goThere = () => {
    view.root.dispatchEvent(new CustomEvent("goto", { detail: lastCall?.step }));
    scrollTo(0, 0);
  };
  const isInPage = lastCall && lastCall.step >= (view.first ?? 0) && lastCall.step <= view.last;
  return h(
    "div",
    { className: "problem" },
    h("strong", {}, `${name} was removed (${removed.cause}): `),
    `${removed.detail} `,
    isInPage && replay.lastStep > 0 && h("button", { onclick: goThere }, "Go to its last call"),
    backtrace && folded("Backtrace", () => h("pre", {}, backtrace.join("\n"))),
    lastCall && folded(`Its last call: ${lastCall.moment}`, () => exchangeDrawer(replay)(lastCall)),
  );
}
