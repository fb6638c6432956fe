import { glyph } from "../../web/assets/chart.js";
import { card, fill, h, table } from "../../web/assets/dom.js";
import { counted } from "../../web/assets/figures.js";

/** @import { GameView, View } from "../../web/assets/games.js" */
/** @import { Replay } from "../../web/assets/types.js" */
/** @import { Card, Course } from "./scene.js" */

const COLOURS = ["red", "white", "blue", "green", "yellow"];

/** @param {string} colour */
const pebble = (colour) => h("span", { className: `pebble ${colour}`, title: colour }, colour[0].toUpperCase());

/** @param {number[]} counts */
const heap = (counts) =>
  counts.flatMap((count, at) => (count ? [h("span", { className: "seat" }, pebble(COLOURS[at]), `×${count}`)] : []));

/** @param {Card} offered */
const playingCard = (offered) =>
  h(
    "span",
    { className: "playing" },
    h("span", {}, offered.pebbles.map(pebble)),
    offered["face?"] ? "★ face" : "plain",
  );

/** @param {string[][]} sides @param {string} sign */
const exchange = ([left, right], sign) =>
  h("span", { className: "seat" }, left.map(pebble), ` ${sign} `, right.map(pebble));

/** @param {Replay & { scene: Course }} replay @returns {View} */
function matchView({ scene, players }) {
  const { equations, frames } = scene;
  const offered = h("div", { className: "row" });
  const bank = h("p");
  const wallets = h("div");
  const moves = h("div", { className: "moves" });

  /** @param {number} frame */
  function describe(frame) {
    const { move, seat, bank } = frames[frame];
    if (move === "void" || seat === null) return "The cards are dealt.";
    const who = [glyph(seat), players[seat].name];
    if (move === null) return [...who, ` is eliminated: ${players[seat].result.removed?.detail}`];
    if (move === "draw")
      return [...who, " draws ", pebble(COLOURS[bank.findIndex((count, at) => count < frames[frame - 1].bank[at])])];
    if ("trades" in move)
      return [
        ...who,
        move.trades.length ? " trades " : " trades nothing",
        ...move.trades.slice(0, 20).map((trade) => exchange(trade, "→")),
      ];
    return [...who, move.cards.length ? " buys " : " buys nothing", ...move.cards.map(playingCard)];
  }

  /** @param {number} frame */
  function show(frame) {
    const now = frames[frame];
    fill(offered, now.table.map(playingCard));
    fill(
      bank,
      `The deck has ${counted(now.deck, "card")}. The bank has `,
      heap(now.bank).length ? heap(now.bank) : "nothing.",
    );
    fill(
      wallets,
      table(
        ["player", ">points", "wallet"],
        now.players.map((player, seat) => [
          [glyph(seat), players[seat].name],
          player?.score,
          player ? heap(player.wallet) : "eliminated",
        ]),
      ),
    );
    fill(
      moves,
      [0, 1, 2, 3, 4].filter((back) => back <= frame).map((back) => h("p", {}, describe(frame - back))),
    );
  }

  const rules = card(
    "Equations",
    h(
      "div",
      { className: "equations" },
      equations.map((equation) => exchange(equation, "=")),
    ),
  );
  return {
    root: h(
      "div",
      { className: "columns" },
      card("Table and bank", offered, bank),
      card("Wallets", wallets),
      card("Moves, the latest first", moves),
      rules,
    ),
    last: frames.length - 1,
    show,
    label: (frame) => `Step ${frame} of ${frames.length - 1}`,
  };
}

/** @satisfies {GameView} */
export default { match: matchView };
