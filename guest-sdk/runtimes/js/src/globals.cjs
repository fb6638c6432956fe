// Like the other scripts here, this is given `native` and `module`.

/**
 * @param {string} script
 * @param {string[]} names
 */
function onFirstUse(script, names) {
  for (const name of names) {
    /** @param {unknown} value */
    const set = (value) => Object.defineProperty(globalThis, name, { value, writable: true });
    const get = () => {
      const value = native.script(script)[name];
      set(value);
      return value;
    };
    Object.defineProperty(globalThis, name, { get, set, configurable: true });
  }
}

onFirstUse("console", ["console"]);
onFirstUse("node", ["process"]);
onFirstUse("web", ["TextEncoder", "TextDecoder", "URL", "crypto", "structuredClone"]);
Object.assign(globalThis, { global: globalThis, self: globalThis });
Object.assign(Error, { stackTraceLimit: 40 });
Math.random = native.fraction;
