// Run this with `node --test`.
import assert from "node:assert/strict";
import test from "node:test";

import { importPlayer } from "./wasmatch/native.js";

const { player } = await importPlayer();

test("it buys the card that it can pay for", () => {
  const none = { red: 0, white: 0, blue: 0, green: 0, yellow: 0 };
  const table = [
    { price: { ...none, red: 5 }, face: true },
    { price: { ...none, blue: 5 }, face: false },
  ];
  const turn = { bank: none, table, wallet: { ...none, blue: 5 }, score: 0, owned: [], scores: Uint32Array.of(0) };
  assert.deepEqual(player.cards(turn), [table[1]]);
});
