// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

export type Frame = {
/**
 * Or else it is plain text.
 */
isSvg: boolean, picture: string, caption: string, };

export type Gallery = { frames: Array<Frame>,
/**
 * How many did not fit. They came just before the last one.
 */
leftOut: number,
/**
 * Why the pictures end early, or there are none.
 */
problem: string | null, };
