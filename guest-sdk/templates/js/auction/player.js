let isBuyer = true;
/** @type {import("wasmatch:auction/types@1.0.0").Period} */
let period;

/** @type {typeof import("wasmatch:auction/player@1.0.0")} */
export const player = {
  // Goes a third of the way from the standing quote to the token.
  makeQuote(step) {
    const standing = isBuyer ? (step.bid?.price ?? period.minPrice) : (step.offer?.price ?? period.maxPrice);
    const move = Math.trunc((period.tokens[step.trades] - standing) / 3);
    return (isBuyer ? move > 0 : move < 0) ? standing + move : undefined;
  },

  // Takes any profitable quote.
  accept(step) {
    const token = period.tokens[step.trades];
    return isBuyer ? (step.offer?.price ?? Infinity) < token : (step.bid?.price ?? 0) > token;
  },

  start(game) {
    isBuyer = game.role === "buyer";
    return "trades";
  },

  beginPeriod(newPeriod) {
    period = newPeriod;
  },

  // Is given the trades since the last call. This strategy learns nothing from them.
  observe() {},
};
