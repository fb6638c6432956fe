// A game's settings as a form. Only what is changed goes into the order, since one may set others' defaults.
import { call } from "./api.js";
import { fill, h, problem } from "./dom.js";

/** @import { Effect, Game, Setting } from "./types.js" */

/** It is empty while it stands at the default. @param {Setting} setting */
function inputFor(setting) {
  const id = `setting-${setting.name}`;
  const usual = String(setting.default ?? "unset");
  if (setting.kind === "choice" || setting.kind === "boolean") {
    const choices = setting.kind === "choice" ? setting.choices : ["true", "false"];
    const others = choices.filter((choice) => choice !== usual).map((choice) => h("option", { value: choice }, choice));
    return h("select", { id }, h("option", { value: "" }, usual), others);
  }
  const isNatural = setting.kind === "integer" && setting.min >= 0;
  return h("input", { id, placeholder: usual, inputMode: isNatural ? "numeric" : "text", autocomplete: "off" });
}

/** @param {Setting} setting @param {HTMLElement} input */
function settingRow({ name, kind, help, takes }, input) {
  const isTyped = kind === "integer" || kind === "text";
  input.setAttribute("aria-describedby", `help-${name}`);
  return h(
    "div",
    { className: "setting" },
    h("label", { htmlFor: input.id }, name),
    input,
    h("span", { className: "note", id: `help-${name}` }, help, isTyped && h("small", {}, takes)),
  );
}

/** @param {Game} game */
export function settingsForm(game) {
  const fields = game.settings
    .filter((setting) => setting.kind !== "file")
    .map((setting) => ({ setting, input: inputFor(setting) }));
  const verdict = h("div", { id: "settings-verdict", ariaLive: "polite" });
  const changes = () =>
    fields
      .filter(({ input }) => input.value.trim())
      .map(({ setting, input }) => `${setting.name}=${input.value.trim()}`);

  /** @param {Effect} effect */
  function showDefaults({ settings, fuel }) {
    for (const { setting, input } of fields) {
      const value = setting.name === "fuel" ? fuel : settings[setting.name];
      if (setting.kind === "integer" && !input.value && typeof value === "number")
        input.setAttribute("placeholder", String(value));
    }
  }

  async function check() {
    const asked = JSON.stringify(changes());
    /** @type {Effect | Error} */
    const answer = await call(["settings", game.name], asked).catch((error) => error);
    if (asked !== JSON.stringify(changes())) return;
    if (answer instanceof Error) return void fill(verdict, problem(answer.message.replace(/^--set: /, "")));
    showDefaults(answer);
    fill(
      verdict,
      answer.warnings.map((warning) => h("p", { className: "note" }, `Warning: ${warning}`)),
    );
  }

  const reset = h("button", { type: "reset", onclick: () => setTimeout(check) }, "Back to the defaults");
  const rows = fields.map(({ setting, input }) => settingRow(setting, input));
  const onsubmit = (/** @type {Event} */ event) => event.preventDefault();
  const form = h(
    "form",
    { id: "settings", onchange: check, onsubmit },
    h("div", { className: "columns" }, rows),
    reset,
  );
  return { form, verdict, changes };
}
