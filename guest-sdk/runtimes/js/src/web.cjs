// The globals that browsers and Node.js share, and that make sense without a network or timers.

class TextEncoder {
  encode(text = "") {
    return native.encode(text.toWellFormed());
  }
}

class TextDecoder {
  /** @param {ArrayBuffer | ArrayBufferView} data */
  decode(data = new ArrayBuffer(0)) {
    const isView = ArrayBuffer.isView(data);
    return native.decode(isView ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(data));
  }
}

/** Only for `file:` URLs, as in `new URL("data/book.txt", import.meta.url)`. */
class URL {
  /**
   * @param {string} name
   * @param {unknown} base
   */
  constructor(name, base = "file:///") {
    const path = native.script("node").load("node:path");
    const from = path.dirname(String(base).replace("file://", ""));
    const isFolder = /(^|\/)\.{0,2}$/.test(name);
    this.pathname = path.resolve(from, name.replace("file://", "")).replace(/(?<!\/)$/, isFolder ? "/" : "");
    this.href = `file://${this.pathname}`;
  }

  toString() {
    return this.href;
  }
}

const crypto = {
  /** @param {ArrayBufferView} array */
  getRandomValues(array) {
    const bytes = new Uint8Array(array.buffer, array.byteOffset, array.byteLength);
    for (let at = 0; at < bytes.length; at++) bytes[at] = Number(native.random() >> 56n);
    return array;
  },
};

/**
 * @param {any} value
 * @param {Map<unknown, unknown>} copies
 * @returns {unknown}
 */
function clone(value, copies) {
  if (typeof value === "function") throw new TypeError(`structuredClone cannot copy the function ${value.name}`);
  if (typeof value !== "object" || value === null) return value;
  if (copies.has(value)) return copies.get(value);
  const copy = emptyOrWholeCopy(value);
  copies.set(value, copy);
  if (value instanceof Map) value.forEach((item, key) => copy.set(clone(key, copies), clone(item, copies)));
  else if (value instanceof Set) value.forEach((item) => copy.add(clone(item, copies)));
  else if (!ArrayBuffer.isView(value)) for (const key of Object.keys(value)) copy[key] = clone(value[key], copies);
  return copy;
}

/** @param {any} value */
function emptyOrWholeCopy(value) {
  if (Array.isArray(value)) return [];
  if (value instanceof Map) return new Map();
  if (value instanceof Set) return new Set();
  if (value instanceof Date) return new Date(value);
  if (value instanceof RegExp) return new RegExp(value);
  return value instanceof ArrayBuffer || "BYTES_PER_ELEMENT" in value ? value.slice() : {};
}

const structuredClone = (/** @type {unknown} */ value) => clone(value, new Map());

module.exports = { TextEncoder, TextDecoder, URL, crypto, structuredClone };
