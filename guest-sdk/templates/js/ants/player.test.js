// Run this with `node --test`.
import assert from "node:assert/strict";
import test from "node:test";

import { importPlayer } from "./wasmatch/native.js";

const { player } = await importPlayer();

test("it can pick food up and drop it", () => {
  const tags = player.brain().map((/** @type {{ tag: string }} */ instruction) => instruction.tag);
  assert.ok(tags.includes("pick-up") && tags.includes("drop"));
});
