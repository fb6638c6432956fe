// The manual, searchable, in a dialog.
import { call } from "./api.js";
import { fill, h, problem } from "./dom.js";

export function helpButton() {
  /** @type {import("./types.js").Section[]} */
  let sections = [];
  const results = h("div");
  const search = () => {
    const words = query.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = sections.filter(({ title, text }) =>
      words.every((word) => `${title} ${text}`.toLowerCase().includes(word)),
    );
    // The HTML is the project's own manual, which no user or player can change.
    const items = found.map(({ title, html }) =>
      h(
        "details",
        { open: found.length < 3 },
        h("summary", {}, title),
        h("div", { className: "scroll", innerHTML: html }),
      ),
    );
    fill(results, items.length ? items : "Nothing in the manual has those words.");
  };
  const query = h("input", {
    type: "search",
    placeholder: "Search the manual",
    ariaLabel: "Search the manual",
    oninput: search,
  });
  const dialog = document.body.appendChild(
    h(
      "dialog",
      {},
      h("div", { className: "row" }, query, h("button", { onclick: () => dialog.close() }, "Close")),
      results,
    ),
  );
  const open = () => {
    dialog.showModal();
    call(["help"]).then(
      (all) => {
        sections = all;
        search();
      },
      (error) => fill(results, problem(error)),
    );
  };
  return h("button", { onclick: open }, "Help");
}
