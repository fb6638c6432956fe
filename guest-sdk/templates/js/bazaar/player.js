const COLOURS = /** @type {const} */ (["red", "white", "blue", "green", "yellow"]);

/** @type {import("wasmatch:bazaar/types@1.0.0").Equation[]} */
const equations = [];

/** @type {typeof import("wasmatch:bazaar/player@1.0.0")} */
export const player = {
  // Never trades. A trade, { give, get }, gives one side of an equation for the other.
  pebbleOrTrades(turn) {
    return COLOURS.some((colour) => turn.bank[colour] > 0) ? { tag: "draw-pebble" } : { tag: "trades", val: [] };
  },

  // The first card that it can pay for.
  cards(turn) {
    return turn.table
      .filter((card) => COLOURS.every((colour) => turn.wallet[colour] >= card.price[colour]))
      .slice(0, 1);
  },

  setup(given) {
    equations.push(...given);
  },

  win(won) {
    console.log(won ? "won" : "lost");
  },
};
