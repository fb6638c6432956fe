// Runs the player under Node.js, for tests and replays.
import { existsSync, readFileSync } from "node:fs";
import { register } from "node:module";
import { argv, chdir, exit } from "node:process";
import { fileURLToPath } from "node:url";

import { match, random } from "./host.js";

register("./hooks.js", import.meta.url);

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|[-+.\de]+/g;

/** A number of JavaScript's would round a 64-bit one. @param {string} token */
const quoteIfLong = (token) => (/^-?\d{16,}$/.test(token) ? `"${token}"` : token);

/** A static import would come before the host's module is known. TypeScript needs Node.js 22.18. */
export function importPlayer() {
  const files = ["../player.ts", "../player.mjs"].map((name) => new URL(name, import.meta.url));
  return import(String(files.find(existsSync) ?? new URL("../player.js", import.meta.url)));
}

/**
 * Seeds everything as the match did, and gives the calls of the file that is the first argument, or of stdin.
 * @returns {{ name: string, args: unknown[] }[]}
 */
export function resume() {
  const saved = readFileSync(argv[2] ?? 0);
  const text = new TextDecoder(saved[0] === 0xff ? "utf-16le" : "utf-8").decode(saved);
  if (!text.startsWith('{"fuel-limit"')) {
    console.error("This is not what `wasmatch requests RUN --player NAME --calls` prints.");
    exit(2);
  }
  const [start, ...calls] = text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line.replace(STRING_OR_NUMBER, quoteIfLong)));
  match.state = start.random.map(BigInt);
  match.fuelLimit = BigInt(start["fuel-limit"]);
  argv.splice(0, Infinity, "player", ...start["player-args"]);
  Math.random = () => Number(random() >> 11n) / 2 ** 53;
  Object.assign(crypto, { getRandomValues });
  chdir(fileURLToPath(new URL("..", import.meta.url)));

  /** @type {{ functions: any[] }} */
  const { functions } = JSON.parse(readFileSync(new URL("interface.json", import.meta.url), "utf8"));
  return calls.map((/** @type {{ call: string, args: unknown[] }} */ { call, args }) => {
    const { js, params } = functions.find(({ name }) => name === call);
    return { name: js, args: args.map((value, at) => typed(params.kind.record[at].of, value)) };
  });
}

/** @param {ArrayBufferView} array */
function getRandomValues(array) {
  const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
  for (let at = 0; at < bytes.length; at++) bytes[at] = Number(random() >> 56n);
  return array;
}

/**
 * @param {any} of
 * @param {any} value
 * @returns {unknown}
 */
function typed({ kind, size }, value) {
  if (kind === "float") return size === 4 ? Math.fround(Number(value)) : Number(value);
  if (kind.option?.some.kind.option) {
    return value === null ? { tag: "none" } : { tag: "some", val: typed(kind.option.some, value.some) };
  }
  if (kind.option) return value === null ? undefined : typed(kind.option.some, value);
  if (kind.integer) return size === 8 ? BigInt(value) : value;
  if (kind.list)
    return asList(
      kind.list,
      value.map((/** @type {unknown} */ item) => typed(kind.list, item)),
    );
  if (kind.record) {
    return Object.fromEntries(kind.record.map((/** @type {any} */ { js, name, of }) => [js, typed(of, value[name])]));
  }
  if (kind.tuple) return kind.tuple.map((/** @type {any} */ { name, of }) => typed(of, value[name]));
  if (kind.flags) {
    return Object.fromEntries(kind.flags.map((/** @type {any} */ { js, name }) => [js, value.includes(name)]));
  }
  if (kind.variant || kind.result) {
    const { name, of } = (kind.variant ?? kind.result).cases.find((/** @type {any} */ { name }) => name in value);
    return of ? { tag: name, val: typed(of, value[name]) } : { tag: name };
  }
  return value;
}

/**
 * @param {any} item
 * @param {unknown[]} items
 */
function asList({ kind, size }, items) {
  if (kind === "float") return Reflect.get(globalThis, `Float${8 * size}Array`).from(items);
  if (!kind.integer) return items;
  const name = `${size === 8 ? "Big" : ""}${kind.integer.signed ? "Int" : "Uint"}${8 * size}Array`;
  return Reflect.get(globalThis, name).from(items);
}
