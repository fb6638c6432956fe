// Generated from the Rust types of these names. docs/testing.md says how to write it anew.

/**
 * The calls of some steps. A step with many may be in several.
 */
export type Bundle = { first: number, last: number, exchanges: Packed<Array<Exchange>>, };

/**
 * Why a player left a match. The names are stable.
 */
export type Cause = "rule-violation" | "bankrupt" | "out-of-fuel" | "too-slow" | "out-of-memory" | "stack-overflow" | "trap" | "exit" | "bad-reply" | "refused" | "disconnected" | "invalid-player";

/**
 * What the page that `view` writes has inside it.
 */
export type Contents = { run: Overview,
/**
 * By match.
 */
replays: { [key in string]: Replay }, };

/**
 * A new file or run.
 */
export type Created = { name: string, };

export type Effect = {
/**
 * As a record has them.
 */
settings: Record<string, unknown>, fuel: number, warnings: Array<string>, };

export type Exchange = { step: number, seat: number,
/**
 * It also heads what the player printed in this call, in its log.
 */
moment: string,
/**
 * All since the player's last call.
 */
sent: Text,
/**
 * As the record has it. Null if there was none.
 */
reply: Text | null, late: boolean,
/**
 * The player was late in its last call, and this is the answer to that.
 */
overdue: boolean, fuel: number | null, };

/**
 * What the server sends with any status of 400 or more.
 */
export type Failure = { error: string, };

export type Finding = { isError: boolean, message: string,
/**
 * The line that it is in, and where in that, if the file is text.
 */
source?: string, column?: number, };

/**
 * A step in which a player used fuel, and its dearest call in that or in the steps near it.
 * A chart takes it as a point.
 */
export type FuelInStep = [number, number];

export type Game = { name: string, title: string,
/**
 * Each with its description.
 */
builtIns: Array<[string, string]>,
/**
 * All that its own settings are called.
 */
keys: Array<string>, settings: Array<Setting>, scenarios: ScenarioWords | null,
/**
 * Of a game that a user has brought. The others' are in the manual.
 */
rulesHtml: string | null, };

export type Job = { state: JobState, command: string,
/**
 * What it printed on stderr.
 */
messages: string, };

export type JobState = "queued" | "running" | "finished" | "failed" | "cancelled";

/**
 * It may also list scenarios, each as `files/NAME`, under the game's word for them.
 */
export type Order = { game: string,
/**
 * Built-ins' names, and `files/NAME`.
 */
players: Array<string>, tournament: boolean, seed: string,
/**
 * Each as `--set` takes it.
 */
settings: Array<string>,
/**
 * How many scenarios a tournament generates.
 */
generated: number, repeats: number, };

export type Overview = { title: string,
/**
 * Null for a single match.
 */
standings: Standings | null, matches: Array<Summary>, };

/**
 * JSON, or bytes, as the base64 of their zlib stream.
 */
export type Packed<T> = { zlib: string,
/**
 * Never there. It gives TypeScript the type of what is inside.
 */
content?: T, };

export type Player = { name: string, result: SeatResult, fuelLimit: number, fuel: Array<FuelInStep>, lateSteps: number, log: string,
/**
 * Only of a player that was removed.
 */
lastCall: Exchange | null, };

/**
 * A player's removal, as its author reads it.
 */
export type Removal = { cause: Cause, detail: string,
/**
 * Function names, innermost first.
 */
backtrace?: Array<string>,
/**
 * Whether another machine might not have removed the player here.
 */
machine_dependent?: boolean, };

export type Replay = { game: string, title: string,
/**
 * What a score counts.
 */
unit: string, id: string,
/**
 * As text, since JavaScript's numbers have only 53 bits. Null on a public page.
 */
seed: string | null,
/**
 * Null while the host is still playing, and empty on a public page.
 */
digest: string | null, players: Array<Player>,
/**
 * Its game's `scene.d.ts` has the type.
 */
scene: unknown,
/**
 * Why a part of the scene is missing.
 */
problem: string | null,
/**
 * The step that the page begins with, and the match's last.
 */
from: number, lastStep: number,
/**
 * The calls from that step on.
 */
exchanges: Array<Bundle>,
/**
 * The first step of which a call has not fitted.
 */
exchangesCutAt: number | null, hidesLogs: boolean, hidesReplies: boolean, };

/**
 * In a match, a win is first place alone, and a draw is a shared one.
 */
export type Results = { played: number, wins: number, draws: number, losses: number, };

export type RunState = { name: string,
/**
 * Null unless this server has started it.
 */
job: Job | null,
/**
 * The first few.
 */
players: Array<string>, done: number, total: number,
/**
 * Whether its page can show it while it is being played.
 */
isLive: boolean, };

/**
 * What a game calls a scenario, which is also the ending of such a file, and several.
 */
export type ScenarioWords = { key: string, plural: string, };

export type SeatResult = { score: number, rank: number,
/**
 * The most that one call used.
 */
fuel: number, fuel_total: number,
/**
 * In bytes, at its peak.
 */
memory: number, stats: Record<string, any>, removed: Removal | null, };

/**
 * The name, the score, whether it came first, and why it was removed. A long run has millions, so it is a list.
 */
export type SeatSummary = [string, number, boolean, Cause | null];

export type Section = { title: string,
/**
 * As Markdown.
 */
text: string, html: string, };

/**
 * What a user is told of one setting.
 */
export type Setting = { name: string, aliases: Array<string>,
/**
 * The right values in words, as in "it must be ...".
 */
takes: string,
/**
 * Null if no value does the same as leaving it out.
 */
default: number | boolean | string | null, help: string, } & ({ "kind": "integer", min: number, max: number, } | { "kind": "boolean" } | { "kind": "choice", choices: Array<string>, } | { "kind": "file" } | { "kind": "text" });

export type Standing = { name: string, rank: number,
/**
 * The places that it could have, given who is beyond its interval.
 */
rank_best: number, rank_worst: number, points: number,
/**
 * For a seat. The ranking goes by this.
 */
mean_points: number | null, mean_points_low: number | null, mean_points_high: number | null,
/**
 * Its score in percent of what the game's theory predicts, if the game has one.
 */
efficiency: number | null,
/**
 * What it has lost to the others, if that is enough to move them.
 */
gave_away: number | null,
/**
 * None for a player without a match.
 */
rating: number | null, rating_low: number | null, rating_high: number | null, mean_score: number | null, removals: { [key in Cause]?: number }, by_seat: Array<Results>,
/**
 * Against each opponent that it met, by name.
 */
head_to_head: { [key in string]: Results },
/**
 * Its points in each play-off that it reached.
 */
play_offs: Array<number>,
/**
 * Why it could not be loaded.
 */
invalid: string | null,
/**
 * The matches that it is in and that are still to play.
 */
unplayed: number,
/**
 * In all its matches, and that as a fraction of everybody's.
 */
fuel_total: number, fuel_share: number, played: number, wins: number, draws: number, losses: number, };

export type Standings = { game: string,
/**
 * None on a public page.
 */
seed?: number | null,
/**
 * Played, play-offs included, and still to play.
 */
matches: number, unplayed: number,
/**
 * Of the main schedule, as far as it is played.
 */
deals: number,
/**
 * Whether the groups are a sample, so that `mean_points` is corrected for the rivals that each entrant met.
 */
corrected_for_rivals: boolean, digest: string,
/**
 * The entrants whose deals are left out.
 */
without?: Array<string>,
/**
 * The entrants that an amendment has taken out.
 */
withdrawn?: Array<string>,
/**
 * Best first.
 */
players: Array<Standing>, distinct_deals: number,
/**
 * Whether so many deals were repeats that error rates and intervals promise too much.
 */
few_distinct_deals: boolean, };

export type State = { folder: string, games: Array<Game>, files: Array<string>,
/**
 * The latest first.
 */
runs: Array<RunState>, };

export type Summary = { id: string, seats: Array<SeatSummary>, };

export type Text = { start: string,
/**
 * How many more bytes it has.
 */
cut: number, };

export type Upload = {
/**
 * What it is kept as. Null if it was refused.
 */
name: string | null, problems: Array<Finding>,
/**
 * Whether a scenario keeps the rules for a tournament's. Null for a player, and for what was refused.
 */
fitForTournament: boolean | null, };
