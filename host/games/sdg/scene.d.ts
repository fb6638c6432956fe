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

export type Ledger = { frames: Array<Frame>,
/**
 * Whether its rounds are moves, given out by lot.
 */
isAsynchronous: boolean,
/**
 * By seat, the round in which it joins.
 */
joins: Array<number>, derivatives: Array<Life>,
/**
 * In millions, by type. Null if the type needs more variables.
 */
breakEven: { [key in string]: number | null }, };

/**
 * Each event is the frame in which it happened, and brings the figure after it.
 */
export type Life = { name: string, creator: number, price: number, type: string, created: number, bought?: number, buyer?: number, delivered?: number, clauses?: number, finished?: number, paid?: number, cancelled?: number, };
