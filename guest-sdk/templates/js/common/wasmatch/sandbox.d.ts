/** What the host offers a player in every game. */
declare module "wasmatch:common/host@1.0.0" {
  /** Adds a line to this player's log, as `console.log` does. */
  export function log(message: string): void;
  /** The fuel that the current call may still use. */
  export function fuelLeft(): bigint;
  /** The fuel that each call may use. */
  export function fuelLimit(): bigint;
  /** The next 64 bits of this seat's seeded stream, from which `Math.random` draws too. */
  export function random(): bigint;
}

// `npm install --save-dev @types/node` gives these their types.
declare module "node:*";

interface ImportMeta {
  dirname: string;
  filename: string;
}
