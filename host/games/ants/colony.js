// Where a page gets its pictures: from the host's own simulator, built as WebAssembly, or from snapshots.
import { gameModules } from "../../web/assets/games.js";
import { unpackBytes } from "../../web/assets/packed.js";
import { readPicture } from "./picture.js";

/** @import { Picture } from "./picture.js" */
/** @import { Start } from "./scene.js" */

/**
 * Works for a moment at most, so that the page stays alive. Null until it has got there.
 * @typedef {(round: number) => Picture | null} Colonies
 *
 * The exports of `simulator/src/simulator.rs`.
 * @typedef {{ memory: WebAssembly.Memory, make_room: (bytes: number) => number, begin: (seed: number, rounds: number) => number,
 *   go_towards: (round: number, stride: number) => number, draw: () => number }} Simulator
 */

const WORK_MS = 60;

async function newSimulator() {
  const module = await WebAssembly.compile(await unpackBytes(gameModules.get("ants") ?? { zlib: "" }));
  // Rust's library names a few WASI functions, which only a panic would call.
  const refuse = () => {
    throw new Error("The simulator has failed.");
  };
  const wasi = Object.fromEntries(WebAssembly.Module.imports(module).map(({ name }) => [name, refuse]));
  const { exports } = await WebAssembly.instantiate(module, { wasi_snapshot_preview1: wasi });
  return /** @type {Simulator} */ (/** @type {unknown} */ (exports));
}

/** @param {Pick<Start, "world" | "seed" | "rounds">} start @param {string[][]} brains @returns {Promise<Colonies>} */
export async function simulated({ world, seed, rounds }, brains) {
  const simulator = await newSimulator();
  const text = new TextEncoder().encode([world, ...brains.map((brain) => brain.join("\n"))].join("\f"));
  const address = simulator.make_room(text.length);
  new Uint8Array(simulator.memory.buffer, address, text.length).set(text);
  if (!simulator.begin(seed, rounds)) throw new Error("The world or a brain cannot be read.");
  return (round) => {
    const until = performance.now() + WORK_MS;
    for (let stride = 1; simulator.go_towards(round, stride) !== round; stride = Math.min(2 * stride, 1024)) {
      if (performance.now() > until) return null;
    }
    const length = simulator.draw();
    const start = simulator.make_room(length);
    return readPicture(simulator.memory.buffer.slice(start, start + length));
  };
}

/** Gives the latest that is not after a round. @param {Start["snapshots"]} snapshots @returns {Promise<Colonies>} */
export async function recorded(snapshots) {
  const pictures = await Promise.all(snapshots.map(({ picture }) => unpackBytes(picture)));
  return (round) => readPicture(pictures[snapshots.findLastIndex((snapshot) => snapshot.round <= round)]);
}
