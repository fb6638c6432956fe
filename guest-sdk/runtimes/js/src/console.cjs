const MAX_DEPTH = 4;
const MAX_ITEMS = 100;
const MAX_EXCERPT = 80;

/**
 * @param {any} value
 * @param {unknown[]} above The objects that it is in.
 * @returns {string}
 */
function show(value, above = []) {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "function") return `[Function ${value.name}]`;
  if (typeof value !== "object" || value === null) return String(value);
  if (value instanceof Error) return above.length ? String(value) : `${value}\n${value.stack}`.trimEnd();
  if (value instanceof Date || value instanceof RegExp) return String(value);
  if (above.includes(value)) return "[Circular]";
  if (above.length > MAX_DEPTH) return "...";

  /** @param {unknown} inner */
  const nested = (inner) => show(inner, [...above, value]);
  const kind = value.constructor?.name;
  const title = kind && kind !== "Object" && kind !== "Array" ? `${kind} ` : "";
  if (value instanceof Map) return `${title}{ ${some(value, ([key, item]) => `${nested(key)} => ${nested(item)}`)} }`;
  if (value instanceof Set || Array.isArray(value) || "BYTES_PER_ELEMENT" in value) {
    return `${title}[${some(value, nested)}]`;
  }
  const fields = some(Object.entries(value), ([key, item]) => `${key}: ${nested(item)}`);
  return fields ? `${title}{ ${fields} }` : `${title}{}`;
}

/**
 * @param {Iterable<any>} items
 * @param {(item: any) => string} showItem
 */
function some(items, showItem) {
  const shown = [];
  for (const item of items) {
    if (shown.length === MAX_ITEMS) return `${shown.join(", ")}, ...`;
    shown.push(showItem(item));
  }
  return shown.join(", ");
}

/** @param {unknown} value */
function plain(value) {
  return typeof value === "string" ? value.toWellFormed() : show(value);
}

/** @param {unknown[]} values */
function log(...values) {
  if (typeof values[0] === "string" && values.length > 1) {
    values[0] = values[0].replace(/%[sdifoO]/g, (blank) => (values.length > 1 ? plain(values.splice(1, 1)[0]) : blank));
  }
  native.log(values.map(plain).join(" "));
}

/** @type {Record<string, (...values: unknown[]) => void>} */
const console = { assert: (isTrue, ...values) => isTrue || log("Assertion failed", ...values) };
for (const name of ["log", "info", "debug", "warn", "error", "trace", "dir", "table", "group"]) console[name] = log;
for (const name of ["groupEnd", "time", "timeEnd", "count"]) console[name] = () => {};

/** @param {unknown} value */
function excerpt(value) {
  const text = show(value, [null]);
  return (text.length > MAX_EXCERPT ? `${text.slice(0, MAX_EXCERPT)}...` : text).toWellFormed();
}

module.exports = { console, excerpt };
