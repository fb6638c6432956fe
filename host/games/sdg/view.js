import { drawChart, glyph } from "../../web/assets/chart.js";
import { card, fill, h, table } from "../../web/assets/dom.js";
import { counted, fixed } from "../../web/assets/figures.js";
import { millions } from "./money.js";
import { bestOf, productPanel } from "./product.js";

/** @import { GameView, View } from "../../web/assets/games.js" */
/** @import { Replay } from "../../web/assets/types.js" */
/** @import { Ledger, Life } from "./scene.js" */

const MAX_ROWS = 200;
const MAX_OFFERS_A_PLAYER = 500;

/** @param {Replay & { scene: Ledger }} replay @returns {View} */
function matchView({ scene, players }) {
  const { first, derivatives, breakEven, joins } = scene;
  const last = first + scene.frames.length - 1;
  const frameAt = (/** @type {number} */ step) => scene.frames[step - first];
  const unit = scene.isAsynchronous ? "move" : "round";
  const accounts = h("div");
  const prices = h("div");
  const store = h("div", { className: "fixed" });
  const sold = h("div", { className: "fixed", id: "sold" });
  const product = productPanel();
  const who = (/** @type {number} */ seat) => [glyph(seat), players[seat].name];
  const types = Object.keys(breakEven).sort((a, b) => (breakEven[a] ?? 2) - (breakEven[b] ?? 2));
  const redraw = () => root.dispatchEvent(new Event("redraw"));
  const chosenType = h(
    "select",
    { ariaLabel: "Type", onchange: redraw },
    h("option", { value: "" }, "All types"),
    types.slice(0, 10 * MAX_ROWS).map((type) => h("option", {}, type)),
  );
  const hasJoined = (/** @type {number} */ seat, /** @type {number} */ step) =>
    joins[seat] <= Math.max(1, frameAt(step).round);
  const balances = players.map((_, seat) =>
    scene.frames.flatMap(({ money }, at) => (hasJoined(seat, first + at) ? [[first + at, money[seat] / 1e6]] : [])),
  );
  let now = first;
  /** The derivative that was clicked, until the step changes. @type {Life | undefined} */
  let chosen;
  const has = (/** @type {number | undefined} */ event) => event !== undefined && event <= now;
  const when = (event = 0) =>
    h(event === now ? "mark" : "span", {}, event < first ? "earlier" : `${unit} ${frameAt(event).round}`);

  /** @param {number} step */
  function label(step) {
    if (!step) return "The start";
    const { round, seat, closing } = frameAt(step);
    const { name } = players[seat ?? 0];
    if (!scene.isAsynchronous) return `Round ${round}, after ${name}`;
    return closing ? `After move ${round}, the call to ${name}` : `Move ${round}, by ${name}`;
  }

  function showAccounts() {
    const series = players.map(({ name }, seat) => ({
      name: hasJoined(seat, now)
        ? `${name} ${millions(frameAt(now).money[seat])}`
        : `${name} joins at move ${joins[seat]}`,
      style: seat,
      points: balances[seat],
    }));
    drawChart(accounts, { x: "turn", y: "millions", series, cursor: now });
  }

  /** @param {Life[]} known */
  function showPrices(known) {
    const byCreator = Map.groupBy(
      known.filter((life) => life.created >= first),
      (life) => life.creator,
    );
    const point = (/** @type {Life} */ life) => [life.created, life.price / 1e6 - (breakEven[life.type] ?? 1)];
    const offers = players.map(({ name }, seat) => ({
      name,
      style: seat,
      kind: /** @type {const} */ ("dots"),
      points: (byCreator.get(seat) ?? []).slice(-MAX_OFFERS_A_PLAYER).map(point),
    }));
    const level = { name: "break-even", style: 7, points: [first, last].map((step) => [step, 0]) };
    drawChart(prices, { x: "turn", y: "price minus break-even", xRange: [first, last], series: [level, ...offers] });
  }

  /** @param {Life[]} known */
  function showStore(known) {
    const unsold = known.filter((life) => !has(life.bought) && !has(life.cancelled));
    const row = (/** @type {Life} */ life) => {
      const level = breakEven[life.type];
      return [
        life.name,
        when(life.created),
        who(life.creator),
        life.type,
        millions(life.price),
        level !== null && fixed(level, 6),
      ];
    };
    fill(
      store,
      table(
        ["derivative", "offered", "by", "type", ">price", ">break-even"],
        unsold.slice(-MAX_ROWS).reverse().map(row),
      ),
      scene.leftOut > 0 &&
        h("p", { className: "note" }, `The page had no room for ${counted(scene.leftOut, "derivative")}.`),
    );
  }

  /** @param {Life} life */
  function saleRow(life) {
    const choose = () => {
      chosen = life;
      redraw();
    };
    const made = has(life.delivered) && life.product;
    const paid = has(life.finished) ? life.paid : undefined;
    const ending =
      paid === undefined
        ? has(life.cancelled) && [when(life.cancelled), ": cancelled"]
        : [when(life.finished), `: ${millions(paid)}`];
    return [
      made
        ? h("button", { className: "cell lead1", title: "Show its raw material", onclick: choose }, life.name)
        : life.name,
      life.type,
      [when(life.created), ": ", ...who(life.creator), ` asks ${millions(life.price)}`],
      [when(life.bought), ": ", ...who(life.buyer ?? 0)],
      has(life.delivered) && [when(life.delivered), `: ${counted(life.clauses ?? 0, "clause")}`],
      ending,
      made && bestOf(made),
      paid !== undefined && (paid >= life.price ? "+" : "") + millions(paid - life.price),
    ];
  }

  /** Without a choice, the one that was finished or delivered last. @param {Life[]} bought */
  function showProduct(bought) {
    const recency = (/** @type {Life} */ life) =>
      has(life.finished) ? (life.finished ?? 0) + 0.5 : (life.delivered ?? 0);
    const made = bought.filter((life) => life.product && has(life.delivered));
    const life = chosen ?? made.sort((a, b) => recency(b) - recency(a))[0];
    if (!life?.product) return product.show(null);
    return product.show({
      life,
      product: life.product,
      isFinished: has(life.finished),
      seller: players[life.creator].name,
      buyer: players[life.buyer ?? 0].name,
      breakEven: breakEven[life.type],
    });
  }

  /** @param {number} step */
  function show(step) {
    if (step !== now) chosen = undefined;
    now = step;
    const known = derivatives.filter(
      (life) => has(life.created) && (!chosenType.value || life.type === chosenType.value),
    );
    const bought = known.filter((life) => has(life.bought)).sort((a, b) => (b.bought ?? 0) - (a.bought ?? 0));
    const headings = ["derivative", "type", "offered", "bought", "delivered", "paid", ">best quality", ">buyer's gain"];
    showAccounts();
    showPrices(known);
    showStore(known);
    fill(sold, table(headings, bought.slice(0, MAX_ROWS).map(saleRow)));
    showProduct(bought);
  }

  const wide = [
    card("For sale", store),
    card("From offer to payment", sold),
    card("Raw material and assignment", product.root),
  ];
  for (const part of wide) part.classList.add("wide");
  const root = h(
    "div",
    { className: "columns" },
    card("Accounts", accounts),
    card("Prices against break-even", chosenType, prices),
    wide,
  );
  return { root, first, last, show, label };
}

/** @satisfies {GameView} */
export default { match: matchView };
