// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

/**
 * What the record has of one round.
 */
export type Sample = { round: number, hash?: string,
/**
 * On its hill.
 */
food: [number, number],
/**
 * The other colony's ants that have died.
 */
kills: [number, number], alive: [number, number],
/**
 * Successful moves.
 */
moves: [number, number],
/**
 * `Mark` instructions run.
 */
marks: [number, number], };

export type Start = {
/**
 * Its file, without blanks.
 */
world: string,
/**
 * Red's and black's, an instruction at a time.
 */
brains: [Array<string>, Array<string>], seed: number, rounds: number,
/**
 * The page checks itself against these.
 */
samples: Array<Sample>, };
