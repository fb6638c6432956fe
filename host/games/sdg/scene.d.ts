// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

export type Frame = { round: number,
/**
 * Whose turn it was. Null at the start.
 */
seat: number | null, money: Array<number>, };

export type Ledger = { frames: Array<Frame>, derivatives: Array<Life>,
/**
 * In millions, by type. Null if the type needs more variables.
 */
breakEven: { [key in string]: number | null }, };

/**
 * Each event is the frame in which it happened, and brings the figure after it.
 */
export type Life = { name: string, creator: number, price: number, type: string, created: number, bought?: number, buyer?: number, delivered?: number, clauses?: number, finished?: number, paid?: number, cancelled?: number, };
