// The pages of `wasmatch serve`.
import { address, call } from "./api.js";
import { card, fill, h, problem, table } from "./dom.js";
import { counted, grouped } from "./figures.js";
import { helpButton } from "./help.js";
import { matchPage } from "./match.js";
import { orderForm } from "./order.js";
import { tournamentPage } from "./standings.js";

/** @import { Overview, RunState, State } from "./types.js" */

const POLL_MS = 400;
const main = h("main");
document.body.append(
  h(
    "header",
    {},
    h("a", { href: "#/", className: "brand" }, "wasmatch"),
    h("a", { href: "#/" }, "New"),
    h("a", { href: "#/runs" }, "Runs"),
    helpButton(),
  ),
  main,
);

/** @param {RunState} run */
const isActive = ({ job }) => job?.state === "queued" || job?.state === "running";

/** @param {RunState} run */
const status = ({ job, done, total }) => job?.state ?? (done > 0 && done === total ? "finished" : "unfinished");

/** Calls `update` until it returns false or `page` has left. @param {HTMLElement} page @param {(state: State) => Promise<boolean> | boolean} update */
async function follow(page, update) {
  try {
    while (await update(await call(["state"]))) {
      await new Promise((wake) => setTimeout(wake, POLL_MS));
      if (!page.isConnected) return;
    }
  } catch (error) {
    page.append(problem(error));
  }
}

/** @param {string} name */
async function homePage(name) {
  /** @type {State} */
  const state = await call(["state"]);
  const game = state.games.find((game) => game.name === name) ?? state.games[0];
  const tabs = state.games.map((tab) =>
    h("a", { href: `#/new/${tab.name}`, className: "tab", ariaCurrent: tab === game ? "page" : null }, tab.title),
  );
  return h(
    "div",
    {},
    h("h1", {}, "Start a match or a tournament"),
    h("nav", { className: "row" }, tabs),
    orderForm(state, game),
  );
}

function runsPage() {
  const page = h("div");
  const row = (/** @type {RunState} */ run) => [
    h("a", { href: `#/runs/${encodeURIComponent(run.name)}` }, run.name),
    run.players.join(", "),
    `${run.done} of ${run.total}`,
    status(run),
  ];
  follow(page, ({ runs, folder }) => {
    fill(
      page,
      h("h1", {}, "Runs"),
      card(folder, runs.length ? table(["run", "players", ">matches", "state"], runs.map(row)) : "There are none yet."),
    );
    return runs.some(isActive);
  });
  return page;
}

/** @param {string} name @param {string} id @param {string[]} path Below the run's address. */
async function servedMatch(name, id, path) {
  const pageFrom = (/** @type {number} */ step) =>
    h("a", { href: `#/runs/${encodeURIComponent(name)}/${id}/${step}` }, `Show it from step ${grouped(step)}`);
  return matchPage(await call(["runs", name, ...path]), pageFrom);
}

/** @param {string} name */
function runPage(name) {
  const line = h("span", { id: "status" });
  const command = h("div");
  const body = h("div");
  const bar = h("progress");
  const cancel = h("button", { onclick: () => call(["runs", name, "cancel"], "") }, "Cancel");
  const save = h("a", { href: address("runs", name, "page"), download: `${name}.html` }, "Save as one page");
  const page = h("div", {}, h("div", { className: "row" }, line, bar, cancel, save), command, body);
  let polls = 0;
  follow(page, async ({ runs, folder }) => {
    const run = runs.find((run) => run.name === name);
    if (!run) throw new Error("There is no such run.");
    fill(line, `${name}: ${status(run)}, ${grouped(run.done)} of ${counted(run.total, "match", "matches")}`);
    Object.assign(bar, { max: run.total, value: run.done });
    bar.hidden = !isActive(run);
    cancel.hidden = !isActive(run);
    save.hidden = isActive(run) || run.done === 0;
    if (run.job && (!command.hasChildNodes() || !isActive(run))) {
      fill(
        command,
        h("pre", { id: "command" }, `# in ${folder}\n${run.job.command}`),
        run.job.messages && h("pre", { className: "problem" }, run.job.messages),
      );
    } else if (!run.job && run.done < run.total) {
      const resume = `wasmatch tournament --out runs/${name}`;
      fill(command, h("p", {}, "This resumes it:"), h("pre", { id: "command" }, `# in ${folder}\n${resume}`));
    }
    // A short match is over before watching it would help.
    if (isActive(run) && run.isLive && ++polls === 3) fill(body, await servedMatch(name, "", ["live"]));
    if (isActive(run) || run.done === 0) return isActive(run);
    /** @type {Overview} */
    const overview = await call(["runs", name]);
    const linkTo = (/** @type {string} */ id) => `#/runs/${encodeURIComponent(name)}/${id}`;
    if (body.hasChildNodes())
      body.prepend(
        h("p", {}, h("a", { href: linkTo(overview.matches[0].id) }, "The host has finished: see the result")),
      );
    else
      fill(
        body,
        overview.standings
          ? tournamentPage(overview, linkTo)
          : await servedMatch(name, overview.matches[0].id, ["matches", overview.matches[0].id]),
      );
    return false;
  });
  return page;
}

async function route() {
  const hash = location.hash;
  const build = async () => {
    const [, part, name, id, step = "0"] = hash.split("/").map(decodeURIComponent);
    if (part !== "runs") return homePage(name);
    if (!id) return name ? runPage(name) : runsPage();
    return h(
      "div",
      {},
      h("a", { href: `#/runs/${encodeURIComponent(name)}` }, `← ${name}`),
      await servedMatch(name, id, ["matches", id, "from", step]),
    );
  };
  const page = await build().catch(problem);
  if (hash === location.hash) fill(main, page);
}

addEventListener("hashchange", route);
route();
