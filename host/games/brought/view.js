import { glyph } from "../../web/assets/chart.js";
import { card, fill, grouped, h, problem } from "../../web/assets/dom.js";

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
function matchView({ scene, players }) {
  const { frames, leftOut } = scene;
  const caption = h("p", { id: "caption" });
  const picture = h("div", { className: "picture" }, !scene.problem && "The referee draws no pictures.");
  const failure =
    scene.problem &&
    h("pre", { className: "problem" }, `The result stands, but pictures are missing: ${scene.problem}`);
  const seats = players.map(({ name }, seat) => h("span", { className: "seat" }, glyph(seat), `seat ${seat}: ${name}`));
  const last = Math.max(frames.length - 1, 0);
  const gap = leftOut > 0 && `The pictures before the last that did not fit are left out: ${grouped(leftOut)}.`;

  /** @param {number} step */
  function show(step) {
    if (!frames[step]) return;
    fill(caption, frames[step].caption);
    fill(picture, pictureOf(frames[step]));
  }

  return {
    root: card(
      "The match",
      h("div", { className: "row" }, seats),
      caption,
      picture,
      h("p", { className: "note" }, gap),
      failure,
    ),
    last,
    show,
    label: (step) => `Step ${grouped(step)} of ${grouped(last)}`,
  };
}

/** @satisfies {GameView} */
export default { match: matchView };
