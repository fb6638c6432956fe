// The part of the form that chooses what is played on, in a game that has scenarios.
import { address, call } from "./api.js";
import { card, fill, h } from "./dom.js";
import { viewOf } from "./games.js";

/** @import { Created, ScenarioWords } from "./types.js" */

/**
 * @param {string} game
 * @param {ScenarioWords} words
 * @param {{ files: string[], seed: HTMLInputElement, attempt: (work: () => Promise<unknown>) => () => void }} form
 */
export function scenarioChooser(game, { key, plural }, { files, seed, attempt }) {
  /** @type {Set<string>} */
  const ticked = new Set();
  const list = h("div");
  const picture = h("div");
  const isOne = (/** @type {string} */ file) => file.endsWith(`.${key}`);
  const refresh = () => fill(list, files.filter(isOne).map(row));

  /** @param {string} file */
  function row(file) {
    const onchange = () => (ticked.has(file) ? ticked.delete(file) : ticked.add(file));
    return h(
      "div",
      { className: "row" },
      h("label", {}, h("input", { type: "checkbox", checked: ticked.has(file), onchange }), ` ${file}`),
      h("button", { onclick: attempt(() => show(file)) }, "View"),
      h("a", { href: address("files", file), download: file }, "Save"),
    );
  }

  /** @param {string} file */
  async function show(file) {
    const text = await (await fetch(address("files", file))).text();
    fill(picture, viewOf(game).scenario?.(text) ?? h("pre", {}, text));
  }

  /** @param {string} file */
  async function adopt(file) {
    if (!files.includes(file)) files.push(file);
    ticked.add(file);
    refresh();
    await show(file);
  }

  async function generate() {
    /** @type {Created} */
    const { name } = await call([plural, seed.value.trim() || String(Math.floor(Math.random() * 1e6))], "");
    await adopt(name);
  }

  refresh();
  const root = card(
    plural[0].toUpperCase() + plural.slice(1),
    h("p", { className: "note" }, "With none ticked, the seed generates one."),
    list,
    h("button", { onclick: attempt(generate) }, `Generate a ${key}`),
    picture,
  );
  return { root, isOne, adopt, order: () => ({ [plural]: [...ticked].map((file) => `files/${file}`) }) };
}
