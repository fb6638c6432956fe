// CommonJS, and as much of Node's own modules as it takes to read a packed file.

/** @param {string} name */
function normalize(name) {
  /** @type {string[]} */
  const kept = [];
  const isAbsolute = name.startsWith("/");
  for (const part of name.split("/")) {
    if (part === ".." && (isAbsolute || (kept.length > 0 && kept.at(-1) !== ".."))) kept.pop();
    else if (part !== "" && part !== ".") kept.push(part);
  }
  return isAbsolute ? `/${kept.join("/")}` : kept.join("/") || ".";
}

const path = {
  sep: "/",
  normalize,
  /** @param {string[]} names */
  join: (...names) => normalize(names.filter(Boolean).join("/")),
  /** @param {string[]} names */
  resolve: (...names) =>
    normalize(names.reduce((base, name) => (name.startsWith("/") ? name : `${base}/${name}`), "/")),
  /** @param {string} name */
  dirname: (name) => (name.includes("/") ? name.slice(0, name.lastIndexOf("/")) || "/" : "."),
  /** @param {string} name */
  extname: (name) => /(?<=[^/])\.[^./]*$/.exec(name)?.[0] ?? "",
  /** @param {string} name */
  basename(name, ending = "") {
    const last = name.slice(name.lastIndexOf("/") + 1);
    return ending && last.endsWith(ending) ? last.slice(0, -ending.length) : last;
  },
};

/** @param {unknown} place A path, or a `file:` URL. */
function fileURLToPath(place) {
  const text = String(place);
  return path.resolve(text.startsWith("file://") ? decodeURI(text.slice("file://".length)) : text);
}

const fs = {
  /**
   * @param {unknown} place
   * @param {string | { encoding?: string }} [options]
   */
  readFileSync(place, options) {
    const file = fileURLToPath(place);
    if (typeof options === "string" || options?.encoding) return native.readText(file);
    // In place of a Buffer.
    return Object.assign(native.readBytes(file), { toString: () => native.readText(file) });
  },
  /** @param {unknown} place */
  existsSync: (place) => native.exists(fileURLToPath(place)),
  /** @param {unknown} place */
  readdirSync: (place) => native.list(fileURLToPath(place)),
};

/** @param {unknown} from */
function createRequire(from) {
  return (/** @type {string} */ name) => load(native.resolve(fileURLToPath(from), name));
}

const { random, fuelLeft, fuelLimit } = native;

/** @type {Record<string, { exports: unknown }>} */
const loaded = {
  "wasmatch:common/host@1.0.0": {
    exports: { log: (/** @type {unknown} */ message) => native.log(String(message)), random, fuelLeft, fuelLimit },
  },
  "node:fs": { exports: fs },
  "node:path": { exports: path },
  "node:url": { exports: { fileURLToPath } },
  "node:module": { exports: { createRequire } },
  "node:nothing": { exports: {} },
};

/** @param {string} file */
function load(file) {
  if (file in loaded) return loaded[file].exports;
  /** @type {{ exports: unknown }} */
  const module = { exports: {} };
  loaded[file] = module;
  try {
    const compiled = file.endsWith(".json") ? parse(file) : native.compile(file);
    if (typeof compiled !== "function") module.exports = compiled;
    else compiled.call(module.exports, module.exports, createRequire(file), module, file, path.dirname(file));
  } catch (error) {
    delete loaded[file];
    throw error;
  }
  return module.exports;
}

/** @param {string} file */
function parse(file) {
  try {
    return JSON.parse(native.readText(file));
  } catch (cause) {
    throw new SyntaxError(`${file.slice(1)} is not JSON: ${cause}`, { cause });
  }
}

const output = { write: native.write };
const process = { argv: native.args, env: {}, cwd: () => "/", exit: native.exit, stdout: output, stderr: output };

module.exports = { load, process };
