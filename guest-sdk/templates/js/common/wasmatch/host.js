// "wasmatch:common/host@1.0.0", for outside the sandbox.

/** A replay sets these two. */
export const match = { state: [1n, 2n, 3n, 4n], fuelLimit: 10n ** 10n };

/** @param {string} message */
export const log = (message) => console.error(message);

/** Outside the sandbox, no fuel is ever used. */
export const fuelLeft = () => match.fuelLimit;
export const fuelLimit = () => match.fuelLimit;

/** xoshiro256** */
export function random() {
  const { state } = match;
  const result = wrap(rotate(wrap(state[1] * 5n), 7n) * 9n);
  const shifted = wrap(state[1] << 17n);
  state[2] ^= state[0];
  state[3] ^= state[1];
  state[1] ^= state[2];
  state[0] ^= state[3];
  state[2] ^= shifted;
  state[3] = rotate(state[3], 45n);
  return result;
}

/** @param {bigint} word */
function wrap(word) {
  return BigInt.asUintN(64, word);
}

/**
 * @param {bigint} word
 * @param {bigint} bits
 */
function rotate(word, bits) {
  return wrap((word << bits) | (word >> (64n - bits)));
}
