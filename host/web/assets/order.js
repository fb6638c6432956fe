// The form that starts a match or a tournament.
import { call } from "./api.js";
import { card, fill, h, problem } from "./dom.js";
import { scenarioChooser } from "./scenarios.js";
import { settingsForm } from "./settings.js";

/** @import { Created, Finding, Game, Order, State, Upload } from "./types.js" */

/** @param {string} label @param {HTMLElement} input */
const field = (label, input) => h("label", { className: "field" }, label, input);

/** @param {Finding} finding */
function findingLines({ isError, message, source, column = 1 }) {
  const pointer = source && h("pre", {}, `${source}\n${"^".padStart(column)}`);
  return h("div", {}, `${isError ? "Error" : "Warning"}: ${message}`, pointer);
}

/** Says in `reports` what became of it, and returns the name that it is kept as. @param {Game} game @param {File} file @param {HTMLElement} reports */
async function uploadFile(game, file, reports) {
  const report = reports.appendChild(h("div", { className: "note" }, `Checking ${file.name}…`));
  /** @type {Upload} */
  const { name, problems, fitForTournament } = await call(["files", game.name, file.name], file).catch((error) => ({
    name: null,
    fitForTournament: null,
    problems: [{ isError: true, message: error.message }],
  }));
  const verdict = name ? `✓ ${file.name} is kept as ${name}` : `✕ ${file.name} was refused`;
  const rules = fitForTournament
    ? "It keeps the rules for a tournament."
    : "It can be played, but it breaks the rules for a tournament:";
  report.className = name ? "note" : "problem";
  fill(report, h("strong", {}, verdict), fitForTournament !== null && h("div", {}, rules), problems.map(findingLines));
  return name;
}

/** @param {Game} game @param {string[]} files */
function playerChooser(game, files) {
  /** @type {string[]} */
  const players = [];
  const choices = h("div", { className: "row" });
  const seated = h("div");
  // The server names an upload STEM.GAME, and source STEM.GAME.py or the like.
  const isOfTheGame = (/** @type {string} */ file) => file.split(".")[1] === game.name;

  /** @param {string} source */
  function add(source) {
    players.push(source);
    refresh();
  }

  /** @param {number} seat */
  function remove(seat) {
    players.splice(seat, 1);
    refresh();
  }

  function refresh() {
    const choice = (/** @type {string} */ source, /** @type {string} */ title) =>
      h("button", { title, onclick: () => add(source) }, `+ ${source.replace("files/", "")}`);
    fill(
      choices,
      game.builtIns.map(([name, about]) => choice(name, about)),
      files.filter(isOfTheGame).map((file) => choice(`files/${file}`, "uploaded")),
    );
    const seat = (/** @type {string} */ source, /** @type {number} */ at) =>
      h(
        "li",
        {},
        source.replace("files/", ""),
        " ",
        h("button", { className: "cell", ariaLabel: "Remove", onclick: () => remove(at) }, "✕"),
      );
    fill(
      seated,
      players.length
        ? h("ol", { id: "seated" }, players.map(seat))
        : h("p", { className: "note" }, "Choose or upload the players, in seat order."),
    );
  }

  /** @param {string} file */
  function adopt(file) {
    if (!files.includes(file)) files.push(file);
    add(`files/${file}`);
  }

  refresh();
  return { parts: [choices, seated], players, adopt };
}

/** @param {State} state @param {Game} game */
export function orderForm({ files }, game) {
  const reports = h("div");
  const failure = h("div");
  const attempt = (/** @type {() => Promise<unknown>} */ work) => () =>
    work().then(
      () => fill(failure),
      (error) => fill(failure, problem(error)),
    );
  const picker = h("input", { type: "file", id: "upload", multiple: true, onchange: attempt(upload) });
  const seed = h("input", { id: "seed", inputMode: "numeric", placeholder: "drawn" });
  const repeats = h("input", { type: "number", min: 1, max: 10000, value: 1 });
  const generated = h("input", { type: "number", min: 0, max: 10000, value: 0 });
  const settings = settingsForm(game);
  const seating = playerChooser(game, files);
  const scenarios = game.scenarios && scenarioChooser(game.name, game.scenarios, { files, seed, attempt });

  async function upload() {
    fill(reports);
    for (const file of [...(picker.files ?? [])]) {
      const name = await uploadFile(game, file, reports);
      if (name) await (scenarios?.isOne(name) ? scenarios : seating).adopt(name);
    }
    picker.value = "";
  }

  /** @param {"match" | "tournament"} kind */
  async function start(kind) {
    /** @type {Order} */
    const order = {
      game: game.name,
      players: seating.players,
      tournament: kind === "tournament",
      // Drawn here, so that the command which the run shows names its seed.
      seed: seed.value.trim() || String(crypto.getRandomValues(new BigUint64Array(1))[0] >> 11n),
      settings: settings.changes(),
      repeats: Number(repeats.value),
      generated: Number(generated.value),
    };
    /** @type {Created} */
    const { name } = await call(["runs"], JSON.stringify({ ...order, ...scenarios?.order() }));
    location.hash = `#/runs/${name}`;
  }

  const settingsCard = card("Settings", settings.verdict, settings.form);
  settingsCard.classList.add("wide");
  const plural = game.scenarios?.plural;
  return h(
    "div",
    { className: "columns" },
    card(
      "Players",
      seating.parts,
      field(`Upload players, built or as one .py, .js or .ts file${plural ? `, or ${plural}` : ""}`, picker),
      reports,
    ),
    card(
      "Start",
      h(
        "div",
        { className: "row" },
        field("Seed", seed),
        field("Tournament repeats", repeats),
        plural && field(`Tournament ${plural} to generate`, generated),
      ),
      h(
        "div",
        { className: "row" },
        h("button", { className: "primary", onclick: attempt(() => start("match")) }, "Play a match"),
        h("button", { onclick: attempt(() => start("tournament")) }, "Run a tournament"),
      ),
      failure,
    ),
    settingsCard,
    scenarios?.root,
    // The server has made this of Markdown, without any HTML or link of its author's.
    game.rulesHtml && card("Rules", h("div", { className: "scroll", innerHTML: game.rulesHtml })),
  );
}
