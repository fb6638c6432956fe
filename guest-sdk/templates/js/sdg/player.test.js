// Run this with `node --test`.
import assert from "node:assert/strict";
import test from "node:test";

import { importPlayer } from "./wasmatch/native.js";

const { finish } = await importPlayer();

test("the heavier clause wins", () => {
  const material = [
    { weight: 1, literals: Int32Array.of(1) },
    { weight: 5, literals: Int32Array.of(-1) },
  ];
  assert.deepEqual([...finish(material)], [-1]);
});
