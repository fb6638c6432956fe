// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

export type Equilibrium = {
/**
 * The trades that gain something.
 */
trades: number,
/**
 * The prices that clear the market. Both are 0 if no trade gains.
 */
low: number, high: number, };

export type Frame = { round: number, period: number, time: number, bids: Array<number>, offers: Array<number>,
/**
 * The bid and the offer.
 */
standing: [number | null, number | null], trade?: Trade,
/**
 * The buyer's and the seller's, that were traded.
 */
tokens?: [number, number], };

export type Role = "buyer" | "seller";

export type Round = { values: Array<number>, costs: Array<number>, equilibrium: Equilibrium, };

export type Trade = { time: number, price: number, buyer: number, seller: number,
/**
 * Who asked for it.
 */
taker: Role, };

export type Trading = {
/**
 * The most time steps in a period.
 */
times: number, rounds: Array<Round>, frames: Array<Frame>, };
