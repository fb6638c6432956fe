// Builds elements. Strings always become text, so no name or log can turn into markup.

/** @typedef {Node | string | number | null | undefined | false} Child */

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, any>} properties
 * @param {(Child | Child[])[]} children
 */
export function h(tag, properties = {}, ...children) {
  const element = Object.assign(document.createElement(tag), properties);
  return children.length ? fill(element, ...children) : element;
}

/**
 * Replaces an element's content.
 * @template {Element} E
 * @param {E} element
 * @param {(Child | Child[])[]} children
 * @returns {E}
 */
export function fill(element, ...children) {
  const content = document.createDocumentFragment();
  for (const child of children.flat()) {
    if (child || child === 0) content.append(child instanceof Node ? child : String(child));
  }
  element.replaceChildren(content);
  return element;
}

/** @param {string} title @param {(Child | Child[])[]} children */
export function card(title, ...children) {
  return h("section", { className: "card" }, h("h2", {}, title), ...children);
}

/**
 * A heading that starts with ">" marks a column of numbers.
 * @param {string[]} headings
 * @param {(Child | Child[])[][]} rows
 */
export function table(headings, rows) {
  const style = (/** @type {number} */ at) => ({ className: headings[at].startsWith(">") ? "number" : "" });
  const head = h(
    "tr",
    {},
    headings.map((heading, at) => h("th", style(at), heading.replace(/^>/, ""))),
  );
  const body = rows.map((row) =>
    h(
      "tr",
      {},
      row.map((cell, at) => h("td", style(at), cell)),
    ),
  );
  return h("div", { className: "scroll", tabIndex: 0 }, h("table", {}, h("thead", {}, head), h("tbody", {}, body)));
}

/** Its content is made when it is first opened. @param {Child | Child[]} summary @param {() => Child | Child[]} content */
export function folded(summary, content) {
  const details = h("details", {}, h("summary", {}, summary));
  details.addEventListener("toggle", () => details.append(h("div", {}, content())), { once: true });
  return details;
}

/** @param {unknown} error */
export const problem = (error) =>
  h("p", { className: "problem", role: "alert" }, `✕ ${error instanceof Error ? error.message : error}`);
