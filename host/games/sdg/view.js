import { drawChart, glyph } from "../../web/assets/chart.js";
import { card, fill, h, table } from "../../web/assets/dom.js";

/** @import { GameView, View } from "../../web/assets/games.js" */
/** @import { Replay } from "../../web/assets/types.js" */
/** @import { Ledger, Life } from "./scene.js" */

const MAX_ROWS = 200;

/** @param {Replay & { scene: Ledger }} replay @returns {View} */
function matchView({ scene, players }) {
  const { frames, derivatives, breakEven, joins } = scene;
  const unit = scene.isAsynchronous ? "move" : "round";
  const [accounts, prices, store, sold] = Array.from({ length: 4 }, () => h("div"));
  const millions = (/** @type {number} */ dollars) => (dollars / 1e6).toFixed(3);
  const who = (/** @type {number} */ seat) => [glyph(seat), players[seat].name];
  const last = frames.length - 1;
  const types = Object.keys(breakEven).sort((a, b) => (breakEven[a] ?? 2) - (breakEven[b] ?? 2));
  const redraw = () => root.dispatchEvent(new Event("redraw"));
  const chosen = h(
    "select",
    { ariaLabel: "Type", onchange: redraw },
    h("option", { value: "" }, "All types"),
    types.map((type) => h("option", {}, type)),
  );
  const margin = (/** @type {Life} */ life) => life.price / 1e6 - (breakEven[life.type] ?? 1);
  const hasJoined = (/** @type {number} */ seat, /** @type {number} */ frame) =>
    joins[seat] <= Math.max(1, frames[frame].round);

  /** @param {number} frame */
  function label(frame) {
    if (!frame) return "The start";
    const { round, seat, closing } = frames[frame];
    const { name } = players[seat ?? 0];
    if (!scene.isAsynchronous) return `Round ${round}, after ${name}`;
    return closing ? `After move ${round}, the call to ${name}` : `Move ${round}, by ${name}`;
  }

  /** @param {number} frame */
  function show(frame) {
    const has = (/** @type {number | undefined} */ event) => event !== undefined && event <= frame;
    const round = (/** @type {number | undefined} */ event) =>
      h(event === frame ? "mark" : "span", {}, `${unit} ${frames[event ?? 0].round}`);
    const money = players.map(({ name }, style) => ({
      name: hasJoined(style, frame)
        ? `${name} ${millions(frames[frame].money[style])}`
        : `${name} joins at move ${joins[style]}`,
      style,
      points: frames.flatMap(({ money }, at) => (hasJoined(style, at) ? [[at, money[style] / 1e6]] : [])),
    }));
    drawChart(accounts, { x: "turn", y: "millions", series: money, cursor: frame });

    const known = derivatives.filter((life) => has(life.created) && (!chosen.value || life.type === chosen.value));
    const offers = players.map(({ name }, style) => ({
      name,
      style,
      kind: /** @type {const} */ ("dots"),
      points: known
        .filter((life) => life.creator === style)
        .slice(-500)
        .map((life) => [life.created, margin(life)]),
    }));
    drawChart(prices, {
      x: "turn",
      y: "price minus break-even",
      xRange: [0, last],
      series: [
        {
          name: "break-even",
          style: 7,
          points: [
            [0, 0],
            [last, 0],
          ],
        },
        ...offers,
      ],
    });

    const unsold = known
      .filter((life) => !has(life.bought) && !has(life.cancelled))
      .reverse()
      .slice(0, MAX_ROWS);
    fill(
      store,
      table(
        ["offered", "by", "type", ">price", ">break-even"],
        unsold.map((life) => [
          round(life.created),
          who(life.creator),
          life.type,
          millions(life.price),
          breakEven[life.type]?.toFixed(3),
        ]),
      ),
    );

    const ending = (/** @type {Life} */ life) =>
      has(life.finished)
        ? [round(life.finished), `: ${millions(life.paid ?? 0)}`]
        : has(life.cancelled) && [round(life.cancelled), ": cancelled"];
    const bought = known
      .filter((life) => has(life.bought))
      .sort((a, b) => (b.bought ?? 0) - (a.bought ?? 0))
      .slice(0, MAX_ROWS);
    const row = (/** @type {Life} */ life) => [
      life.name,
      life.type,
      [round(life.created), ": ", ...who(life.creator), ` asks ${millions(life.price)}`],
      [round(life.bought), ": ", ...who(life.buyer ?? 0)],
      has(life.delivered) && [round(life.delivered), `: ${life.clauses} clauses`],
      ending(life),
      has(life.finished) &&
        life.paid !== undefined &&
        (life.paid >= life.price ? "+" : "") + millions(life.paid - life.price),
    ];
    fill(
      sold,
      table(["derivative", "type", "offered", "bought", "delivered", "paid", ">buyer's gain"], bought.map(row)),
    );
  }

  const root = h(
    "div",
    { className: "columns" },
    card("Accounts", accounts),
    card("Prices against break-even", chosen, prices),
    card("For sale", store),
    card("From offer to payment", sold),
  );
  for (const list of [store, sold]) list.className = "fixed";
  root.lastElementChild?.classList.add("wide");
  root.children[2].classList.add("wide");
  return { root, last, show, label };
}

/** @satisfies {GameView} */
export default { match: matchView };
