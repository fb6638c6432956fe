/** @import { Clause, ClauseType, Transaction, Turn } from "wasmatch:sdg/types@1.0.0" */

/**
 * Buys a bargain, or else undercuts what the rules require.
 * @param {Turn} turn
 * @returns {Transaction[]}
 */
function trade(turn) {
  const unsold = turn.store.filter((d) => d.buyer === undefined);
  const [cheapest] = unsold.filter((d) => d.creator !== turn.me).sort((a, b) => a.price - b.price);
  const mustBuy = turn.duties.undercut.some((duty) => duty.maxPrice === undefined);
  if (cheapest && (mustBuy || (cheapest.price < 700_000 && turn.accounts[turn.me].money > 2_000_000))) {
    return [{ tag: "buy", val: cheapest.name }];
  }
  const offers = turn.duties.undercut.map((duty) => ({ price: duty.maxPrice ?? 0, clauseTypes: duty.clauseTypes }));
  if (unsold.length === 0) {
    offers.push({
      price: 900_000,
      clauseTypes: [
        { length: 1, positive: 1 },
        { length: 2, positive: 0 },
      ],
    });
  }
  return offers.map((offer, at) => ({
    tag: "create",
    val: { name: `p${turn.me}-r${turn.round}-${at + 1}`, ...offer },
  }));
}

/**
 * One clause of each type. Harder material would cost the buyer more.
 * @param {ClauseType[]} clauseTypes
 * @returns {Clause[]}
 */
function deliver(clauseTypes) {
  return clauseTypes.map(({ length, positive }) => ({
    weight: 1,
    literals: Int32Array.from({ length }, (_, at) => (at < positive ? at + 1 : -at - 1)),
  }));
}

/**
 * Starts from all true, and keeps each single flip that helps.
 * @param {Clause[]} material
 */
export function finish(material) {
  const assignment = Int32Array.from(new Set(material.flatMap((clause) => [...clause.literals].map(Math.abs)))).sort();
  const satisfied = () =>
    material.reduce(
      (sum, clause) => sum + (clause.literals.some((l) => assignment.includes(l)) ? clause.weight : 0),
      0,
    );
  for (let at = 0; at < assignment.length; at++) {
    const before = satisfied();
    assignment[at] *= -1;
    if (satisfied() <= before) assignment[at] *= -1;
  }
  return assignment;
}

/** @type {typeof import("wasmatch:sdg/player@1.0.0")} */
export const player = {
  takeTurn(turn) {
    /** @type {Transaction[]} */
    const done = [];
    for (const { name, buyer, rawMaterial } of turn.store) {
      if (buyer === turn.me && rawMaterial)
        done.push({ tag: "finish", val: { name, assignment: finish(rawMaterial) } });
    }
    for (const { name, clauseTypes } of turn.store) {
      if (turn.duties.deliver.includes(name))
        done.push({ tag: "deliver", val: { name, rawMaterial: deliver(clauseTypes) } });
    }
    return turn.closing ? done : [...done, ...trade(turn)];
  },
};
