// The page that `wasmatch view` writes.
import { fill, h } from "./dom.js";
import { matchPage } from "./match.js";
import { tournamentPage } from "./standings.js";

/** @type {import("./types.js").Contents} */
const { run, replays } = JSON.parse(document.getElementById("data")?.textContent ?? "");
const main = document.body.appendChild(h("main"));

function route() {
  const id = run.standings ? location.hash.slice(1) : run.matches[0]?.id;
  const missing = () =>
    h(
      "p",
      {},
      "This match did not fit into the page. For a page of its own, run ",
      h("code", {}, `wasmatch view DIR ${id}`),
    );
  const pageFrom = (/** @type {number} */ step) => [
    "For another page, run ",
    h("code", {}, `wasmatch view DIR ${id} --from ${step}`),
  ];
  const back = run.standings && h("a", { href: "#" }, "← Standings");
  fill(
    main,
    id
      ? [back, Object.hasOwn(replays, id) ? matchPage(replays[id], pageFrom) : missing()]
      : tournamentPage(run, (id) => `#${id}`),
  );
  scrollTo(0, 0);
}

document.title = `${run.title} · wasmatch`;
addEventListener("hashchange", route);
route();
