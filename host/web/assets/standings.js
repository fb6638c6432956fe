// A tournament: standings, head to head, and a way into each match.
import { extent, span } from "./chart.js";
import { card, fill, grouped, h, table } from "./dom.js";

/** @import { Results, Run, Standing, Summary } from "./types.js" */

const MATCHES_A_PAGE = 50;
const MAX_GRID = 40;

/** @param {Results} results */
const record = ({ wins, draws, losses }) => `${wins}–${draws}–${losses}`;

/** @param {Run} run @param {(id: string) => string} linkTo */
export function tournamentPage({ title, standings, matches }, linkTo) {
  const players = standings?.players ?? [];
  const rated = players.filter((player) => player.rating !== null);
  const scale = extent(
    rated.flatMap((player) => [player.rating_low, player.rating_high]),
    0.03,
  );
  const row = (/** @type {Standing} */ player) => [
    player.rank,
    player.name,
    grouped(player.points) + player.play_offs.map((points) => `, play-off ${points}`).join(""),
    record(player),
    player.rating?.toFixed(0),
    player.rating !== null && `${player.rating_low.toFixed(0)} to ${player.rating_high.toFixed(0)}`,
    player.rating !== null && span(scale, player.rating_low, player.rating_high, player.rating),
    `${(100 * player.fuel_share).toFixed(1)}%`,
    Object.entries(player.removals).map(([cause, count]) => h("span", { className: "tag" }, `${cause} ×${count}`)),
    ...(standings?.unplayed ? [grouped(player.unplayed)] : []),
  ];
  const headings = [
    ">rank",
    "player",
    ">points",
    ">won–drawn–lost",
    ">rating",
    ">95% interval",
    "",
    ">fuel",
    "removals",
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
      [filters[0].value, filters[1].value] = [player.name, opponent];
      listMatches(MATCHES_A_PAGE);
      list.scrollIntoView({ block: "center" });
    };
    return h("button", { className: `cell lead${Math.sign(results.wins - results.losses)}`, onclick }, record(results));
  };
  return h(
    "div",
    {},
    h("h1", {}, `${title} tournament`),
    h(
      "p",
      { className: "note" },
      `${grouped(matches.length)} matches`,
      standings?.unplayed ? `, and ${grouped(standings.unplayed)} unplayed` : "",
    ),
    card("Standings", table(headings, players.map(row))),
    card(
      `Head to head${rated.length > MAX_GRID ? `, the first ${MAX_GRID}` : ""}`,
      table(
        ["won–drawn–lost against", ...grid.map(({ name }) => `>${name}`)],
        grid.map((player) => [player.name, ...grid.map(({ name }) => cell(player, name))]),
      ),
    ),
    card("Matches", h("div", { className: "row" }, filters), list),
  );
}
