import { drawChart, extent, glyph, span } from "../../web/assets/chart.js";
import { card, fill, h, table } from "../../web/assets/dom.js";
import { counted, stat } from "../../web/assets/figures.js";

/** @import { GameView, View } from "../../web/assets/games.js" */
/** @import { Replay } from "../../web/assets/types.js" */
/** @import { Trading } from "./scene.js" */

/** @param {Replay & { scene: Trading }} replay @returns {View} */
function matchView({ scene, players }) {
  const { times, rounds, frames } = scene;
  const curves = h("div");
  const quotes = h("div");
  const news = h("p", { className: "note" });
  // Ids count the traders of a side who agreed to play.
  const side = (/** @type {string} */ role) =>
    players.filter(({ result }) => result.stats.role === role && !result.removed?.detail.startsWith("initialization"));

  /** @param {Trading["frames"][number]} frame */
  function deal({ trade, tokens: [value, cost] = [0, 0] }) {
    if (!trade) return "No trade.";
    const buyer = side("buyer")[trade.buyer - 1]?.name;
    const seller = side("seller")[trade.seller - 1]?.name;
    const outcome = (/** @type {number} */ gain) => (gain < 0 ? `loses ${-gain}` : `gains ${gain}`);
    return (
      `${buyer} buys from ${seller} at ${trade.price}. The buyer's token is ${value}, so it ` +
      `${outcome(value - trade.price)}; the seller's is ${cost}, so it ${outcome(trade.price - cost)}.`
    );
  }

  /** @param {number} frame */
  function show(frame) {
    const now = frames[frame];
    if (!now) return;
    const { values, costs, equilibrium } = rounds[now.round - 1];
    const steps = (/** @type {number[]} */ tokens) => [...tokens, ...tokens.slice(-1)].map((token, at) => [at, token]);
    const [low, high] = extent([...values, ...costs], 0.25);
    const yRange = [Math.max(0, low), high];
    const level = (/** @type {number} */ width) =>
      equilibrium.trades
        ? [
            {
              name: `equilibrium: ${counted(equilibrium.trades, "trade")} at ${equilibrium.low} to ${equilibrium.high}`,
              style: 2,
              points: [0, width].map((x) => [x, (equilibrium.low + equilibrium.high) / 2]),
            },
          ]
        : [];
    const past = frames.slice(frame - now.time + 1, frame + 1);
    const trades = past.flatMap(({ time, trade }) => (trade ? [[time, trade.price]] : []));
    drawChart(curves, {
      x: "units",
      y: "price",
      yRange,
      height: 300,
      series: [
        { name: "demand", style: 0, kind: "steps", points: steps([...values].sort((a, b) => b - a)) },
        { name: "supply", style: 1, kind: "steps", points: steps([...costs].sort((a, b) => a - b)) },
        ...level(Math.max(values.length, costs.length)),
        { name: "trades, in order", style: 3, kind: "large", points: trades.map(([, price], at) => [at + 0.5, price]) },
      ],
    });
    drawChart(quotes, {
      x: "time",
      y: "price",
      yRange,
      xRange: [0, times],
      cursor: now.time,
      height: 300,
      series: [
        {
          name: "bids",
          style: 0,
          kind: "dots",
          points: past.flatMap(({ time, bids }) => bids.map((price) => [time, price])),
        },
        {
          name: "offers",
          style: 1,
          kind: "dots",
          points: past.flatMap(({ time, offers }) => offers.map((price) => [time, price])),
        },
        ...level(times),
        { name: "trades", style: 3, kind: "large", points: trades },
      ],
    });
    fill(news, `Bid ${now.standing[0] ?? "none"}, offer ${now.standing[1] ?? "none"}. ${deal(now)}`);
  }

  const scale = extent([0, 110, ...players.map(({ result }) => result.stats.efficiency ?? 0)]);
  const rows = players.map(({ name, result: { stats } }, seat) => [
    [glyph(seat), name],
    `${stats.role} ${side(stats.role).indexOf(players[seat]) + 1 || ""}`,
    stats.efficiency === null ? "–" : `${stat(stats.efficiency)}%`,
    span(scale, 0, stats.efficiency ?? 0, 100),
  ]);
  const efficiency = card(
    "Efficiency over the whole game",
    table(["trader", "role", ">efficiency", "the tick is theory's 100%"], rows),
  );
  efficiency.classList.add("wide");
  return {
    root: h(
      "div",
      { className: "columns" },
      card("Supply and demand", curves),
      card("Bids, offers and trades", quotes, news),
      efficiency,
    ),
    last: Math.max(0, frames.length - 1),
    show,
    label: (frame) =>
      frames[frame]
        ? `Round ${frames[frame].round}, period ${frames[frame].period}, time ${frames[frame].time}`
        : "The game was abandoned",
  };
}

/** @satisfies {GameView} */
export default { match: matchView };
