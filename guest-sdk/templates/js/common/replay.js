// Makes the calls that `wasmatch requests RUN --player NAME --calls` printed, here and not in the sandbox.
import { importPlayer, resume } from "./wasmatch/native.js";

const calls = resume();
const { player } = await importPlayer();
for (const { name, args } of calls) {
  console.dir([name, await player[name](...args)], { depth: null, maxArrayLength: null, breakLength: Infinity });
}
