// Calls to `wasmatch serve`.

/** @param {string[]} path */
export const address = (...path) => `/api/${path.map(encodeURIComponent).join("/")}`;

/**
 * A POST if there is a body. Throws the server's message.
 * @param {string[]} path
 * @param {BodyInit} [body]
 */
export async function call(path, body) {
  const response = await fetch(address(...path), { method: body === undefined ? "GET" : "POST", body }).catch(() => {
    throw new Error("The server does not answer. Is `wasmatch serve` still running?");
  });
  const answer = await response.json();
  if (!response.ok) throw new Error(/** @type {import("./types.js").Failure} */ (answer).error);
  return answer;
}
