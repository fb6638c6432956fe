// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

/**
 * JSON, or bytes, as the base64 of their zlib stream.
 */
export type Packed<T> = { zlib: string,
/**
 * Never there. It gives TypeScript the type of what is inside.
 */
content?: T, };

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

export type Snapshot = { round: number, picture: Packed<null>, };

export type Start = {
/**
 * Its file, without blanks.
 */
world: string,
/**
 * Red's and black's, an instruction at a time. Null if they are left out.
 */
brains: [Array<string>, Array<string>] | null,
/**
 * Only in place of the brains.
 */
snapshots: Array<Snapshot>, seed: number, rounds: number,
/**
 * The page checks itself against these.
 */
samples: Array<Sample>, };
