// Tells Node.js where the host's module is.

/**
 * @param {string} name
 * @param {unknown} context
 * @param {(name: string, context: unknown) => unknown} next
 */
export function resolve(name, context, next) {
  return next(name === "wasmatch:common/host@1.0.0" ? new URL("host.js", import.meta.url).href : name, context);
}
