// A tournament: standings, head to head, and a way into each match.
import { extent, span } from "./chart.js";
import { card, fill, h, table } from "./dom.js";
import { counted, fixed, grouped, percent } from "./figures.js";

/** @import { Overview, Results, Standing, Standings, Summary } from "./types.js" */

const MATCHES_A_PAGE = 50;
const MAX_GRID = 40;

/** @param {Results} results */
const record = ({ wins, draws, losses }) => `${wins}–${draws}–${losses}`;

/** @param {number | null} low @param {number | null} high @param {number} decimals */
const interval = (low, high, decimals) =>
  low === null || high === null ? "–" : `${fixed(low, decimals)} to ${fixed(high, decimals)}`;

/** @param {Standing} player */
const remarks = ({ removals, gave_away, invalid }) => [
  ...(invalid && !removals["invalid-player"] ? ["invalid-player"] : []),
  ...Object.entries(removals).map(([cause, count]) => `${cause} ×${count}`),
  ...(gave_away === null ? [] : [`gave away ${grouped(gave_away)}`]),
];

/** @param {Standings} standings */
const cautions = ({ few_distinct_deals, distinct_deals, deals, corrected_for_rivals }) => [
  few_distinct_deals &&
    h(
      "p",
      { className: "problem" },
      `Only ${grouped(distinct_deals)} of the ${grouped(deals)} deals differed; the others repeated the same moves. `,
      "The intervals take each repeat for new evidence, so they are too narrow.",
    ),
  corrected_for_rivals &&
    h(
      "p",
      { className: "note" },
      "Not all groups have played, so mean points are corrected for the rivals that each met.",
    ),
];

/** @param {Overview} run @param {(id: string) => string} linkTo */
export function tournamentPage({ title, standings, matches }, linkTo) {
  const players = standings?.players ?? [];
  const rated = players.filter((player) => player.rating !== null);
  const scale = extent(
    rated.flatMap((player) => [player.mean_points_low ?? 0, player.mean_points_high ?? 0]),
    0.03,
  );
  const hasEfficiency = players.some((player) => player.efficiency !== null);
  const decimals = hasEfficiency ? 1 : 3;
  const allFuel = players.reduce((sum, player) => sum + player.fuel_total, 0);
  const row = (/** @type {Standing} */ player) => [
    player.rank,
    [player.name, ...remarks(player).map((remark) => h("div", {}, h("span", { className: "tag" }, remark)))],
    player.mean_points !== null && fixed(player.mean_points, decimals),
    interval(player.mean_points_low, player.mean_points_high, decimals),
    player.mean_points !== null &&
      span(scale, player.mean_points_low ?? 0, player.mean_points_high ?? 0, player.mean_points),
    player.rank_best < player.rank_worst && `${player.rank_best} to ${player.rank_worst}`,
    ...(hasEfficiency ? [player.efficiency !== null && `${fixed(player.efficiency, 1)}%`] : []),
    grouped(player.points) + player.play_offs.map((points) => `, play-off ${points}`).join(""),
    record(player),
    player.rating !== null && `${fixed(player.rating, 0)} (${interval(player.rating_low, player.rating_high, 0)})`,
    percent(player.fuel_total, allFuel || 1),
    ...(standings?.unplayed ? [grouped(player.unplayed)] : []),
  ];
  const headings = [
    ">rank",
    "player",
    ">mean points",
    standings?.few_distinct_deals ? ">interval" : ">95% interval",
    "",
    ">could be",
    ...(hasEfficiency ? [">efficiency"] : []),
    ">points",
    ">won–drawn–lost",
    ">rating",
    ">fuel",
  ];
  if (standings?.unplayed) headings.push(">unplayed");

  const list = h("div");
  const choice = (/** @type {string} */ label) =>
    h(
      "select",
      { ariaLabel: label, onchange: () => listMatches(MATCHES_A_PAGE) },
      h("option", { value: "" }, label),
      rated.map(({ name }) => h("option", { value: name }, name)),
    );
  const filters = [choice("Any player"), choice("Any opponent")];
  const matchRow = (/** @type {Summary} */ { id, seats }) => [
    h("a", { href: linkTo(id) }, id),
    seats.map(([name, score, isFirst, cause]) =>
      h(
        isFirst ? "strong" : "span",
        { className: "seat" },
        `${name} ${grouped(score)}`,
        cause && h("span", { className: "tag" }, cause),
      ),
    ),
  ];
  const listMatches = (/** @type {number} */ count) => {
    const chosen = matches.filter(({ seats }) =>
      filters.every(({ value }) => !value || seats.some(([name]) => name === value)),
    );
    const more = h(
      "button",
      { onclick: () => listMatches(count + 4 * MATCHES_A_PAGE) },
      `Show more of ${grouped(chosen.length)}`,
    );
    fill(
      list,
      table(["match", "seats and scores, the winner in bold"], chosen.slice(0, count).map(matchRow)),
      chosen.length > count && more,
    );
  };
  listMatches(MATCHES_A_PAGE);

  const grid = rated.slice(0, MAX_GRID);
  const cell = (/** @type {Standing} */ player, /** @type {string} */ opponent) => {
    if (!Object.hasOwn(player.head_to_head, opponent)) return "·";
    const results = player.head_to_head[opponent];
    const onclick = () => {
      filters[0].value = player.name;
      filters[1].value = opponent;
      listMatches(MATCHES_A_PAGE);
      list.scrollIntoView({ block: "center" });
    };
    const className = `cell lead${Math.sign(results.wins - results.losses)}`;
    return matches.length
      ? h("button", { className, onclick }, record(results))
      : h("span", { className }, record(results));
  };
  return h(
    "div",
    {},
    h("h1", {}, `${title} tournament`),
    h(
      "p",
      { className: "note" },
      counted(standings?.matches ?? matches.length, "match", "matches"),
      standings?.unplayed ? `, and ${grouped(standings.unplayed)} unplayed` : "",
    ),
    card("Standings", table(headings, players.map(row)), standings && cautions(standings)),
    card(
      `Head to head${rated.length > MAX_GRID ? `, the first ${MAX_GRID}` : ""}`,
      table(
        ["won–drawn–lost against", ...grid.map(({ name }) => `>${name}`)],
        grid.map((player) => [player.name, ...grid.map(({ name }) => cell(player, name))]),
      ),
    ),
    matches.length > 0 && card("Matches", h("div", { className: "row" }, filters), list),
  );
}
