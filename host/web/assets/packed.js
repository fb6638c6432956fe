// Opens what the host has packed.

/** @param {{ zlib: string }} packed */
function inflated({ zlib }) {
  const letters = atob(zlib);
  const bytes = new Uint8Array(letters.length);
  for (let at = 0; at < bytes.length; at++) bytes[at] = letters.charCodeAt(at);
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate")));
}

/** @param {{ zlib: string }} packed */
export const unpackBytes = (packed) => inflated(packed).arrayBuffer();

/** @template T @param {import("./types.js").Packed<T>} packed @returns {Promise<T>} */
export const unpack = (packed) => inflated(packed).json();
