// One derivative's raw material, the buyer's assignment, and the best that was possible.
import { fill, h, table } from "../../web/assets/dom.js";
import { counted, fixed, grouped } from "../../web/assets/figures.js";
import { unpack } from "../../web/assets/packed.js";
import { millions } from "./money.js";

/** @import { Life, Material, Product } from "./scene.js" */
/** @typedef {{ life: Life, product: Product, isFinished: boolean, seller: string, buyer: string, breakEven: number | null }} Deal */

const CLAUSES_AT_ONCE = 100;

/** @param {Product} product */
export const bestOf = ({ best, isBestProven }) => (isBestProven ? "" : "≥ ") + millions(best);

/** @param {Deal} deal */
function verdict({ life, product, isFinished, seller, buyer, breakEven }) {
  const { best, isBestProven, quality } = product;
  const sentences = [
    `${seller} sold ${life.name} to ${buyer} for ${millions(life.price)}, and delivered ${counted(life.clauses ?? 0, "clause")}.`,
    isBestProven
      ? `The best possible quality is ${millions(best)}.`
      : `The best quality found is ${millions(best)}; there are too many variables to try every assignment.`,
  ];
  if (breakEven !== null) sentences.push(`The hardest material of this type allows ${fixed(breakEven, 6)}.`);
  if (isFinished && quality !== null) {
    const gap = quality < best ? `, which is ${millions(best - quality)} short,` : "";
    sentences.push(`${buyer} reached ${millions(quality)}${gap} and was paid ${millions(life.paid ?? 0)}.`);
  }
  if (isBestProven && best < life.price) sentences.push("No assignment's quality reaches the price.");
  return h("p", { id: "product-verdict" }, sentences.join(" "));
}

/** @param {Material} material @param {Deal} deal */
function assignments({ variables }, { isFinished, buyer }) {
  const literal = (/** @type {number} */ variable, /** @type {boolean} */ value) => `${value ? "" : "¬"}v${variable}`;
  const own = variables.flatMap(([variable, value, best]) => [
    h(value === best ? "span" : "mark", {}, literal(variable, value)),
    " ",
  ]);
  const best = variables.map(([variable, , value]) => literal(variable, value)).join(" ");
  return h(
    "div",
    { className: "assignments" },
    isFinished && h("p", {}, h("strong", {}, `${buyer}: `), own),
    h("p", {}, h("strong", {}, "best: "), best),
  );
}

/** @param {Material} material @param {Deal} deal */
function clauseTable({ clauses }, { life, isFinished, buyer }) {
  const holder = h("div", { className: "fixed" });
  const holds = (/** @type {boolean} */ yes) => (yes ? "holds" : h("mark", {}, "fails"));
  const row = (/** @type {Material["clauses"][number]} */ [weight, literals, forBuyer, atBest]) => [
    grouped(weight),
    literals.map((literal) => (literal < 0 ? `¬v${-literal}` : `v${literal}`)).join(" ∨ "),
    ...(isFinished ? [holds(forBuyer)] : []),
    holds(atBest),
  ];
  const list = (/** @type {number} */ count) => {
    const rest = (life.clauses ?? 0) - count;
    fill(
      holder,
      table([">weight", "clause", ...(isFinished ? [buyer] : []), "best"], clauses.slice(0, count).map(row)),
      clauses.length > count
        ? h("button", { onclick: () => list(clauses.length) }, `Show ${counted(clauses.length - count, "more clause")}`)
        : rest > 0 && h("p", { className: "note" }, `The record has ${counted(rest, "more clause")}.`),
    );
  };
  list(CLAUSES_AT_ONCE);
  return holder;
}

export function productPanel() {
  const root = h("div", { id: "product" });
  /** @type {Deal | null | undefined} */
  let shown;

  /** @param {Deal | null} deal */
  async function show(deal) {
    if (shown !== undefined && deal?.life === shown?.life && deal?.isFinished === shown?.isFinished) return;
    shown = deal;
    if (!deal) return void fill(root, h("p", { className: "note" }, "No raw material has been delivered yet."));
    const material = await unpack(deal.product.material);
    if (shown === deal) fill(root, verdict(deal), assignments(material, deal), clauseTable(material, deal));
  }

  return { root, show };
}
