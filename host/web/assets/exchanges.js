// The calls of one step: what each player was sent, what it replied and what it printed.
import { glyph } from "./chart.js";
import { card, fill, folded, h } from "./dom.js";
import { counted, grouped } from "./figures.js";
import { unpack } from "./packed.js";

/** @import { Child } from "./dom.js" */
/** @import { Bundle, Exchange, Replay, Text } from "./types.js" */

/** With more calls than this in a step, each is folded to a line. */
const MAX_UNFOLDED = 2;
const CALLS_AT_ONCE = 100;
const KEPT_BUNDLES = 8;
const LINE_CHARS = 44;

/** A log by its headings, each of which names a call. @param {string} log */
function sectionsOf(log) {
  /** @type {Map<string, string>} */
  const sections = new Map();
  const parts = log.split(/^--- (.*) ---\n/m);
  for (let at = 1; at < parts.length; at += 2) sections.set(parts[at], (sections.get(parts[at]) ?? "") + parts[at + 1]);
  return sections;
}

/** Breaks JSON into lines where a part is too long for one. It is not parsed, since that would round large numbers. @param {string} json */
function laidOut(json) {
  const tokens = json.match(/"(?:[^"\\]|\\.)*"?|[[\]{},]|[^"[\]{},]+/g) ?? [];
  const closers = new Map();
  const open = [];
  let offset = 0;
  for (const [at, token] of tokens.entries()) {
    offset += token.length;
    if (token === "[" || token === "{") open.push({ at, offset });
    const opener = (token === "]" || token === "}") && open.pop();
    if (opener && offset - opener.offset < LINE_CHARS) closers.set(opener.at, at);
  }
  let text = "";
  let depth = 0;
  const newLine = () => `\n${"  ".repeat(Math.max(0, Math.min(depth, 20)))}`;
  for (let at = 0; at < tokens.length; at++) {
    const token = tokens[at];
    if (closers.has(at)) {
      text += tokens.slice(at, closers.get(at) + 1).join("");
      at = closers.get(at);
    } else if (token === "[" || token === "{") {
      depth++;
      text += token + newLine();
    } else if (token === "]" || token === "}") {
      depth--;
      text += newLine() + token;
    } else text += token === "," ? token + newLine() : token;
  }
  return text;
}

/** @param {Text} text @param {string} ifEmpty */
function textBox({ start, cut }, ifEmpty) {
  if (!start) return h("p", { className: "note" }, ifEmpty);
  const rest = cut > 0 ? `\n[${counted(cut, "more byte")}]` : "";
  return h("pre", {}, /^[[{]/.test(start) ? laidOut(start.trimEnd()) : start, rest);
}

/** @param {Replay} replay @returns {(exchange: Exchange) => HTMLElement} */
export function exchangeDrawer({ players, hidesLogs }) {
  /** @type {Map<string, string>[]} */
  const logs = [];

  /** @param {Exchange} exchange */
  function printed({ seat, moment }) {
    const { log } = players[seat];
    logs[seat] ??= sectionsOf(log);
    const text = logs[seat].get(moment);
    if (text) return h("pre", {}, text);
    const mayBeCut = /^\[\.\.\. [\d,]+ bytes cut \.\.\.\]$/m.test(log);
    const nothing = mayBeCut ? "Nothing, or it is in the middle of a long log, which is not kept." : "Nothing.";
    return h("p", { className: "note" }, hidesLogs ? "The logs are left out." : nothing);
  }

  /** @param {Exchange} exchange */
  function replied({ reply, late, overdue }) {
    if (reply && overdue) {
      return [
        textBox(reply, ""),
        h("p", { className: "note" }, "It answers an earlier step, and is too late to count."),
      ];
    }
    if (reply) return textBox(reply, "The brain is left out.");
    return h(
      "p",
      { className: "note" },
      late ? "Nothing yet: it has used up this step's fuel." : "Nothing: it failed.",
    );
  }

  return (exchange) =>
    h(
      "div",
      { className: "exchange" },
      h("div", {}, h("h3", {}, "Was sent"), textBox(exchange.sent, "Nothing.")),
      h("div", {}, h("h3", {}, "Replied"), replied(exchange)),
      h("div", {}, h("h3", {}, "Printed"), printed(exchange)),
    );
}

/**
 * @param {Replay} replay
 * @param {{ styles?: number[], pageFrom: (step: number) => Child | Child[] }} options
 */
export function exchangePanel(replay, { styles, pageFrom }) {
  const { players, exchanges: bundles, exchangesCutAt, from, lastStep } = replay;
  const draw = exchangeDrawer(replay);
  const list = h("div", { id: "exchanges" });
  const chosen = h(
    "select",
    { ariaLabel: "Whose calls", onchange: () => list.dispatchEvent(new Event("choice")) },
    h("option", { value: "" }, "All players"),
    players.map(({ name }, seat) => h("option", { value: seat }, name)),
  );
  /** @type {Map<Bundle, Promise<Exchange[]>>} */
  const unpacked = new Map();
  let wanted = { step: -1, seat: "", most: 0 };

  /** @param {Bundle} bundle */
  function contentOf(bundle) {
    if (unpacked.size > KEPT_BUNDLES) unpacked.clear();
    const content = unpacked.get(bundle) ?? unpack(bundle.exchanges);
    unpacked.set(bundle, content);
    return content;
  }

  /** One more than `most`, if there are more. @param {typeof wanted} wish */
  async function callsOf({ step, seat, most }) {
    /** @type {Exchange[]} */
    let found = [];
    for (const bundle of bundles.filter(({ first, last }) => first <= step && step <= last)) {
      const content = await contentOf(bundle);
      found = found.concat(content.filter((call) => call.step === step && (!seat || call.seat === Number(seat))));
      if (found.length > most) break;
    }
    return found;
  }

  /** @param {Exchange} exchange @param {boolean} isFolded */
  function entry(exchange, isFolded) {
    const { seat, moment, reply, late, overdue, fuel } = exchange;
    const answer = reply ? reply.start.slice(0, 60) : late ? "late" : "failed";
    const heading = [
      glyph(styles?.[seat] ?? seat),
      h("strong", {}, players[seat].name),
      ` · ${moment}`,
      fuel !== null && ` · ${grouped(fuel)} fuel`,
    ];
    if (isFolded)
      return folded([...heading, " · ", h("code", {}, answer), reply && overdue && " · too late"], () =>
        draw(exchange),
      );
    return h("div", {}, h("p", {}, heading), draw(exchange));
  }

  /** @param {typeof wanted} wish */
  async function update(wish) {
    wanted = wish;
    const calls = await callsOf(wish);
    if (wanted !== wish) return;
    const isMissing = wish.step < from || wish.step >= (exchangesCutAt ?? Infinity);
    const onclick = () => update({ ...wish, most: wish.most + CALLS_AT_ONCE });
    fill(
      list,
      calls.slice(0, wish.most).map((call) => entry(call, calls.length > MAX_UNFOLDED)),
      calls.length > wish.most && h("button", { onclick }, "Show more"),
      isMissing && h("p", { className: "note" }, "This step's calls did not fit into the page. ", pageFrom(wish.step)),
      !isMissing && !calls.length && h("p", { className: "note" }, "There is no such call in this step."),
    );
  }

  /** @param {number} frame */
  function show(frame) {
    const step = Math.min(frame, lastStep);
    if (step !== wanted.step || chosen.value !== wanted.seat) update({ step, seat: chosen.value, most: CALLS_AT_ONCE });
  }

  list.addEventListener("choice", () => show(wanted.step));
  return { root: card(lastStep ? "The calls of this step" : "The calls", chosen, list), show };
}
