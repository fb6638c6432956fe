import { glyph } from "../../web/assets/chart.js";
import { card, fill, h, problem } from "../../web/assets/dom.js";
import { grouped } from "../../web/assets/figures.js";

/** @import { GameView, View } from "../../web/assets/games.js" */
/** @import { Replay } from "../../web/assets/types.js" */
/** @import { Frame, Gallery } from "./scene.js" */

/**
 * The referee is anybody's. As an image, its SVG can run no script and load nothing.
 * @param {Frame} frame
 */
function pictureOf({ isSvg, picture, caption }) {
  if (!isSvg) return h("pre", {}, picture);
  const image = h("img", {
    src: `data:image/svg+xml,${encodeURIComponent(picture)}`,
    alt: caption,
    decoding: "sync",
    onerror: () => image.replaceWith(problem("This picture is not valid SVG; `wasmatch check GAME` says why.")),
  });
  return image;
}

/** @param {Replay & { scene: Gallery }} replay @returns {View} */
function matchView({ scene: { first, frames }, players, lastStep, problem: failure }) {
  const caption = h("p", { id: "caption" });
  const picture = h("div", { className: "picture" }, !failure && "The referee draws no pictures.");
  const seats = players.map(({ name }, seat) => h("span", { className: "seat" }, glyph(seat), `seat ${seat}: ${name}`));

  /** @param {number} step */
  function show(step) {
    const frame = frames[step - first];
    if (!frame) return;
    fill(caption, frame.caption);
    fill(picture, pictureOf(frame));
  }

  return {
    root: card("The match", h("div", { className: "row" }, seats), caption, picture),
    first,
    last: frames.length ? first + frames.length - 1 : lastStep,
    show,
    label: (step) => `Step ${grouped(step)} of ${grouped(lastStep)}`,
  };
}

/** @satisfies {GameView} */
export default { match: matchView };
