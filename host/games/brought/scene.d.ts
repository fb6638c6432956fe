// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

export type Frame = {
/**
 * Or else it is plain text.
 */
isSvg: boolean, picture: string, caption: string, };

export type Gallery = {
/**
 * The step of the first frame.
 */
first: number,
/**
 * As many as fit.
 */
frames: Array<Frame>, };
