// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

export type Frame = { round: number,
/**
 * Whose turn it was. Null at the start.
 */
seat: number | null,
/**
 * Whether the player could only deliver and finish.
 */
closing: boolean, money: Array<number>, };

/**
 * The weight and the literals, and whether it holds for the buyer and under the best assignment.
 */
export type Judged = [number, Array<number>, boolean, boolean];

export type Ledger = {
/**
 * The step of the first frame.
 */
first: number, frames: Array<Frame>,
/**
 * Whether its rounds are moves, given out by lot.
 */
isAsynchronous: boolean,
/**
 * By seat, the round in which it joins.
 */
joins: Array<number>,
/**
 * Those that are in the store during its frames.
 */
derivatives: Array<Life>,
/**
 * How many more there are, which have been left alone for longest.
 */
leftOut: number,
/**
 * In millions, by type. Null if the type needs more variables.
 */
breakEven: { [key in string]: number | null }, };

/**
 * Each event is the step in which it happened, and brings the figure after it.
 */
export type Life = { name: string, creator: number, price: number, type: string, created: number, bought?: number, buyer?: number, delivered?: number, clauses?: number, finished?: number, paid?: number, cancelled?: number, product?: Product, };

export type Material = {
/**
 * Those on which the two assignments differ come first, and then the heaviest.
 */
clauses: Array<Judged>, variables: Array<Values>, };

/**
 * JSON, or bytes, as the base64 of their zlib stream.
 */
export type Packed<T> = { zlib: string,
/**
 * Never there. It gives TypeScript the type of what is inside.
 */
content?: T, };

/**
 * Qualities are in millionths, rounded down as payments are.
 */
export type Product = {
/**
 * Null unless it was finished.
 */
quality: number | null, best: number,
/**
 * With too many variables to try every assignment, a better one may exist.
 */
isBestProven: boolean, material: Packed<Material>, };

/**
 * A variable, the buyer's value for it and the best assignment's.
 */
export type Values = [number, boolean, boolean];
