// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

/**
 * How many pebbles of each colour, in the order in which `ordered` draws take them. JSON names each pebble.
 */
export type Bag = Array<string>;

export type Card = { pebbles: Bag, "face?": boolean, };

export type Course = { equations: Array<Trade>, frames: Array<Frame>, };

/**
 * The bank and the wallets count red, white, blue, green and yellow.
 */
export type Frame = {
/**
 * Who moved, and how. Both are null at the start. With a seat and no move, that player is about to be eliminated.
 */
seat: number | null, move: Reply | null, bank: [number, number, number, number, number], table: Array<Card>,
/**
 * How many cards it has.
 */
deck: number,
/**
 * By seat. Null once a player is eliminated.
 */
players: Array<Holding | null>, };

export type Holding = { wallet: [number, number, number, number, number], score: number, };

export type Reply = "void" | "draw" | { "trades": Array<Trade> } | { "cards": Array<Card> };

/**
 * What is given, and what is got. An equation is written the same way.
 */
export type Trade = [Bag, Bag];
