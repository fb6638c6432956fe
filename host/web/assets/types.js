// What the host sends. `src/replay.rs` and `src/server/routes.rs` make these.

/**
 * @typedef {{ cause: string, detail: string, backtrace?: string[] }} Removal
 * @typedef {{ score: number, rank: number, fuel: number, stats: Record<string, any>, removed: Removal | null }} Result
 * @typedef {{ name: string, result: Result, fuelLimit: number, fuel: [number, number][], log: string }} Player
 * @typedef {{ game: string, title: string, unit: string, id: string, seed: string, digest: string | null, players: Player[], scene: any }} Replay
 * @typedef {{ wins: number, draws: number, losses: number, played: number }} Results
 * @typedef {Results & { name: string, rank: number, points: number, rating: number | null, rating_low: number, rating_high: number,
 *   mean_points: number | null, mean_points_low: number, mean_points_high: number, rank_best: number, rank_worst: number,
 *   efficiency: number | null, gave_away: number | null,
 *   removals: Record<string, number>, head_to_head: Record<string, Results>, play_offs: number[],
 *   unplayed: number, fuel_share: number }} Standing
 * @typedef {{ id: string, seats: [name: string, score: number, isFirst: boolean, cause: string | null][] }} Summary
 * @typedef {{ title: string, standings: { players: Standing[], matches: number, unplayed: number } | null, matches: Summary[] }} Run
 *
 * A game's view of one match. `show` may return false, to be called again until it has got there.
 * `styles` gives each seat its colour and shape, where the game has its own.
 * @typedef {{ root: HTMLElement, last: number, speeds?: number[], styles?: number[], label: (frame: number) => string, show: (frame: number) => boolean | void }} View
 *
 * @typedef {{ name: string, title: string, builtIns: [string, string][], keys: string[], hasWorlds: boolean }} Game
 * @typedef {{ state: string, command: string, messages: string }} Job
 * @typedef {{ name: string, players: string[], done: number, total: number, isLive: boolean, job: Job | null }} RunState
 * @typedef {{ folder: string, games: Game[], files: string[], runs: RunState[] }} State
 */
export {};
