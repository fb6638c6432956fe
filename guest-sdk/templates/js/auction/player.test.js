// Run this with `node --test`.
import assert from "node:assert/strict";
import test from "node:test";

import { importPlayer } from "./wasmatch/native.js";

const { player } = await importPlayer();

test("it buys only below its value", () => {
  player.start({ role: "buyer", gametype: 0, rounds: 1, periods: 1, times: 10, maxTokens: 1 });
  const tokens = Uint32Array.of(500);
  player.beginPeriod({ round: 1, number: 1, id: 1, buyers: 1, sellers: 1, minPrice: 1, maxPrice: 2000, tokens });
  const steps = [400, 600].map((price) => ({ time: 1, offer: { price, trader: 1 }, trades: 0, status: 0 }));
  assert.deepEqual(
    steps.map((step) => player.accept(step)),
    [true, false],
  );
});
