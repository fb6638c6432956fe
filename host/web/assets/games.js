// What a game's `view.js` gives the pages. The host puts each one into `gameViews`.

/**
 * One match, drawn. `show` may return false, to be called again until it has got there.
 * Its steps go from `first`, or 0, to `last`. An event "goto" on its root, with a step as `detail`, moves there.
 * `styles` gives each seat its colour and shape, where the game has its own.
 * @typedef {{ root: HTMLElement, first?: number, last: number, speeds?: number[], styles?: number[], label: (frame: number) => string, show: (frame: number) => boolean | void }} View
 *
 * `match` is given a replay with the game's own scene. `scenario` draws such a file, if the game has them.
 * @typedef {{ match: (replay: import("./types.js").Replay & { scene: any }) => View, scenario?: (text: string) => HTMLElement }} GameView
 */

/** By the game's name. The one without a name draws any game that a user brings. @type {Map<string, GameView>} */
export const gameViews = new Map();

/** By the game's name, the WebAssembly that its view runs. @type {Map<string, { zlib: string }>} */
export const gameModules = new Map();

/** @param {string} game */
export function viewOf(game) {
  const view = gameViews.get(game) ?? gameViews.get("");
  if (!view) throw new Error(`This page cannot draw ${game}.`);
  return view;
}
