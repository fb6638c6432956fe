// The form that starts a match or a tournament.
import { address, call } from "./api.js";
import { card, fill, h, problem } from "./dom.js";
import { worldPicture } from "./games/ants.js";

/** @import { Game, State } from "./types.js" */

/** @param {State} state @param {Game} game */
export function orderForm(state, game) {
  /** @type {string[][]} */
  const [players, worlds] = [[], []];
  const [choices, seated, worldList, picture, reports, failure] = Array.from({ length: 6 }, () => h("div"));
  const attempt = (/** @type {() => Promise<unknown>} */ work) => () =>
    work().then(
      () => fill(failure),
      (error) => fill(failure, problem(error)),
    );
  const field = (/** @type {string} */ label, /** @type {HTMLElement} */ input) =>
    h("label", { className: "field" }, label, input);
  const filesOf = (/** @type {string} */ ending) => state.files.filter((file) => file.endsWith(`.${ending}`));

  function refresh() {
    const choice = (/** @type {string} */ source, /** @type {string} */ title) =>
      h("button", { title, onclick: () => (players.push(source), refresh()) }, `+ ${source.replace("files/", "")}`);
    fill(
      choices,
      game.builtIns.map(([name, about]) => choice(name, about)),
      filesOf(game.name).map((file) => choice(`files/${file}`, "uploaded")),
    );
    const seat = (/** @type {string} */ source, /** @type {number} */ at) =>
      h(
        "li",
        {},
        source.replace("files/", ""),
        " ",
        h("button", { className: "cell", ariaLabel: "Remove", onclick: () => (players.splice(at, 1), refresh()) }, "✕"),
      );
    fill(
      seated,
      players.length
        ? h("ol", { id: "seated" }, players.map(seat))
        : h("p", { className: "note" }, "Choose or upload the players, in seat order."),
    );
    fill(worldList, filesOf("world").map(worldRow));
  }

  /** @param {string} file */
  function worldRow(file) {
    const path = `files/${file}`;
    const onchange = () => (worlds.includes(path) ? worlds.splice(worlds.indexOf(path), 1) : worlds.push(path));
    return h(
      "div",
      { className: "row" },
      h("label", {}, h("input", { type: "checkbox", checked: worlds.includes(path), onchange }), ` ${file}`),
      h("button", { onclick: attempt(() => showWorld(file)) }, "View"),
      h("a", { href: address("files", file), download: file }, "Save"),
    );
  }

  /** @param {string} file */
  async function showWorld(file) {
    fill(picture, worldPicture(await (await fetch(address("files", file))).text()));
  }

  /** @param {string} file */
  async function adopt(file) {
    if (!state.files.includes(file)) state.files.push(file);
    if (!file.endsWith(".world")) players.push(`files/${file}`);
    else if (!worlds.includes(`files/${file}`)) worlds.push(`files/${file}`);
    refresh();
    if (file.endsWith(".world")) await showWorld(file);
  }

  async function upload() {
    fill(reports);
    for (const file of [...(picker.files ?? [])]) {
      const report = reports.appendChild(h("div", { className: "note" }, `Checking ${file.name}…`));
      /** @type {{ name: string | null, problems: { isError: boolean, message: string, source?: string, column?: number }[] }} */
      const { name, problems } = await call(["files", game.name, file.name], file).catch((error) => ({
        name: null,
        problems: [{ isError: true, message: error.message }],
      }));
      const lines = problems.map(({ isError, message, source, column = 1 }) =>
        h(
          "div",
          {},
          `${isError ? "Error" : "Warning"}: ${message}`,
          source && h("pre", {}, `${source}\n${"^".padStart(column)}`),
        ),
      );
      report.className = name ? "note" : "problem";
      fill(report, h("strong", {}, name ? `✓ ${file.name} is kept as ${name}` : `✕ ${file.name} was refused`), lines);
      if (name) await adopt(name);
    }
    picker.value = "";
  }

  const picker = h("input", { type: "file", id: "upload", multiple: true, onchange: attempt(upload) });
  const seed = h("input", { id: "seed", inputMode: "numeric", placeholder: "drawn" });
  const [repeats, generated] = [1, 0].map((least) =>
    h("input", { type: "number", min: least, max: 10000, value: least }),
  );
  const settings = h("textarea", { id: "settings", rows: 2, placeholder: "key=value, one a line" });
  const generate = async () =>
    adopt((await call(["worlds", seed.value.trim() || String(Math.floor(Math.random() * 1e6))], "")).name);
  const start = async (/** @type {boolean} */ tournament) => {
    const lines = settings.value.split("\n").filter((line) => line.trim());
    const order = {
      game: game.name,
      players,
      tournament,
      // Drawn here, so that the command which the run shows names its seed.
      seed: seed.value.trim() || String(crypto.getRandomValues(new BigUint64Array(1))[0] >> 11n),
      settings: lines,
      worlds,
      repeats: Number(repeats.value),
      generated: Number(generated.value),
    };
    location.hash = `#/runs/${(await call(["runs"], JSON.stringify(order))).name}`;
  };
  refresh();
  choices.className = "row";
  return h(
    "div",
    { className: "columns" },
    card(
      "Players",
      choices,
      seated,
      field(game.hasWorlds ? "Upload players or worlds" : "Upload players", picker),
      reports,
    ),
    card(
      "Start",
      field(`Settings: ${[...game.keys.filter((key) => key !== "world"), "fuel", "memory"].join(", ")}`, settings),
      h(
        "div",
        { className: "row" },
        field("Seed", seed),
        field("Tournament repeats", repeats),
        game.hasWorlds && field("Tournament worlds to generate", generated),
      ),
      h(
        "div",
        { className: "row" },
        h("button", { className: "primary", onclick: attempt(() => start(false)) }, "Play a match"),
        h("button", { onclick: attempt(() => start(true)) }, "Run a tournament"),
      ),
      failure,
    ),
    game.hasWorlds &&
      card(
        "Worlds",
        h("p", { className: "note" }, "With none ticked, the seed generates one."),
        worldList,
        h("button", { onclick: attempt(generate) }, "Generate a world"),
        picture,
      ),
  );
}
