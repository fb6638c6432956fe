import { glyph } from "../chart.js";
import { card, fill, h, table } from "../dom.js";

/**
 * @typedef {{ pebbles: string[], "face?": boolean }} Card
 * @typedef {{ seat: number | null, move: "draw" | { trades?: string[][][], cards?: Card[] } | null, bank: number[], table: Card[], deck: number,
 *   players: ({ wallet: number[], score: number } | null)[] }} Position
 */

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

/** @param {import("../types.js").Replay} replay @returns {import("../types.js").View} */
export function bazaarView({ scene, players }) {
  /** @type {{ equations: string[][][], frames: Position[] }} */
  const { equations, frames } = scene;
  const [offered, bank, wallets, moves] = [
    h("div", { className: "row" }),
    h("p"),
    h("div"),
    h("div", { className: "moves" }),
  ];

  /** @param {number} frame */
  function describe(frame) {
    const { move, seat, bank } = frames[frame];
    if (move === null || seat === null) return "The cards are dealt.";
    const who = [glyph(seat), players[seat].name];
    if (move === "draw")
      return [...who, " draws ", pebble(COLOURS[bank.findIndex((count, at) => count < frames[frame - 1].bank[at])])];
    if (move.trades)
      return [
        ...who,
        move.trades.length ? " trades " : " trades nothing",
        ...move.trades.slice(0, 20).map((trade) => exchange(trade, "→")),
      ];
    return [...who, move.cards?.length ? " buys " : " buys nothing", ...(move.cards ?? []).map(playingCard)];
  }

  /** @param {number} frame */
  function show(frame) {
    const now = frames[frame];
    fill(offered, now.table.map(playingCard));
    fill(bank, `${now.deck} cards are in the deck. The bank has `, heap(now.bank).length ? heap(now.bank) : "nothing.");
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
