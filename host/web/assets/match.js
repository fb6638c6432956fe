// One match: its result, the game's own view, fuel and logs.
import { drawChart, glyph } from "./chart.js";
import { card, grouped, h, table } from "./dom.js";
import { viewOf } from "./games.js";
import { transport } from "./transport.js";

/** @import { Player, Replay } from "./types.js" */

/** @param {Replay} replay */
export function matchPage(replay) {
  const view = viewOf(replay.game).match(replay);
  const fuel = h("div");
  const isLive = replay.digest === null;
  const hasFuel = replay.players.some((player) => player.fuel.length > 1);
  const series = replay.players.map(({ name, fuel }, style) => ({
    name,
    style,
    points: fuel,
    kind: /** @type {const} */ ("dots"),
  }));
  // Its dots are many and do not change, so only the cursor's passing a hundredth redraws it.
  let drawn = "";
  const shown = (/** @type {number} */ cursor) => {
    const key = `${Math.round((100 * cursor) / view.last)} ${fuel.clientWidth}`;
    if (hasFuel && key !== drawn)
      drawChart(fuel, {
        x: "step",
        y: "fuel of the dearest call",
        series,
        xRange: [0, view.last],
        cursor,
        height: 180,
      });
    drawn = key;
  };
  const winners = replay.players.filter(({ result }) => result.rank === 1 && !result.removed).map(({ name }) => name);
  const verdict = winners.length > 1 ? `${winners.join(", ")} share first place` : `${winners[0] ?? "Nobody"} wins`;
  const logs = replay.players
    .filter((player) => player.log)
    .map(({ name, log }) => h("details", {}, h("summary", {}, name), h("pre", {}, log)));
  return h(
    "div",
    {},
    h("h1", {}, replay.title),
    h(
      "p",
      { className: "note", id: "verdict" },
      isLive ? "The host is still playing" : h("strong", {}, verdict),
      ` · match ${replay.id} · seed ${replay.seed}`,
    ),
    transport(view, shown, isLive),
    view.root,
    !isLive &&
      card(
        "Result",
        resultTable(replay, view.styles),
        replay.players.map(removal),
        h("p", { className: "note" }, `Digest ${replay.digest}`),
      ),
    hasFuel && card("Fuel by turn", fuel),
    card("Logs", logs.length ? logs : h("p", { className: "note" }, "The players printed nothing.")),
  );
}

/** @param {Replay} replay @param {number[]} [styles] */
function resultTable({ players, unit }, styles) {
  const stats = Object.keys(players[0].result.stats).filter((stat) => stat !== unit);
  const rows = players.map(({ name, result, fuelLimit }, seat) => [
    result.rank,
    [glyph(styles?.[seat] ?? seat), name, result.removed && h("span", { className: "tag" }, result.removed.cause)],
    grouped(result.score),
    ...stats
      .map((stat) => result.stats[stat])
      .map((value) => (typeof value === "number" ? grouped(value) : String(value ?? "–"))),
    `${grouped(result.fuel)} (${result.fuel > 0 && result.fuel < fuelLimit / 1000 ? "<0.1" : ((100 * result.fuel) / fuelLimit).toFixed(1)}%)`,
  ]);
  return table(
    [">rank", "player", `>${unit}`, ...stats.map((stat) => `>${stat.replace("_", " ")}`), ">most fuel a call"],
    rows.sort((a, b) => Number(a[0]) - Number(b[0])),
  );
}

/** @param {Player} player */
function removal({ name, result: { removed } }) {
  const backtrace =
    removed?.backtrace && h("details", {}, h("summary", {}, "Backtrace"), h("pre", {}, removed.backtrace.join("\n")));
  return (
    removed &&
    h(
      "div",
      { className: "problem" },
      h("strong", {}, `${name} was removed (${removed.cause}): `),
      removed.detail,
      backtrace,
    )
  );
}
