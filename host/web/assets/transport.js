// Play, pause, step, scrub and speed, by mouse and by keyboard.
import { fill, h } from "./dom.js";
import { grouped } from "./figures.js";

/**
 * It stops by itself once it has left the page.
 * @param {import("./games.js").View} view
 * @param {(frame: number) => void} shown
 * @param {{ isPlaying: boolean, from: number }} start
 */
export function transport(view, shown, { isPlaying, from }) {
  const first = view.first ?? 0;
  const speeds = view.speeds ?? [1, 2, 5, 10, 30];
  let frame = from;
  let isDrawn = false;
  let owed = 0;
  let then = 0;
  const go = (/** @type {number} */ to) => {
    frame = Math.max(first, Math.min(view.last, Math.round(to) || 0));
    isDrawn = false;
    slider.value = exact.value = String(frame);
  };
  const play = (/** @type {boolean} */ on) => {
    if (on && frame === view.last) go(first);
    isPlaying = on;
    fill(toggle, on ? "Pause" : "Play");
  };
  const step = (/** @type {number} */ by) => (play(false), go(frame + by));
  const button = (/** @type {string} */ text, /** @type {string} */ name, /** @type {number} */ by) =>
    h("button", { ariaLabel: name, title: name, onclick: () => step(by) }, text);
  const toggle = h("button", { className: "primary", id: "play", title: "Space", onclick: () => play(!isPlaying) });
  const slider = h("input", {
    type: "range",
    id: "scrub",
    ariaLabel: "Position",
    min: first,
    max: view.last,
    value: from,
    oninput: () => go(slider.valueAsNumber),
  });
  const exact = h("input", {
    type: "number",
    id: "frame",
    ariaLabel: "Go to",
    min: first,
    max: view.last,
    value: from,
    onfocus: () => play(false),
    onchange: () => go(exact.valueAsNumber),
  });
  const speed = h(
    "select",
    { ariaLabel: "Speed", title: "+ and -" },
    speeds.map((rate) => h("option", {}, view.speeds ? `every ${grouped(rate)}` : `${rate} a second`)),
  );
  speed.selectedIndex = 2;
  const label = h("output", { id: "moment" });
  const buttons = [
    button("⇤", "Start (Home)", -Infinity),
    button("‹", "Back (←)", -1),
    toggle,
    button("›", "Forward (→)", 1),
    button("⇥", "End (End)", Infinity),
  ];
  const root = h("div", { className: "transport" }, buttons, slider, exact, speed, label);

  const leaving = new AbortController();
  const faster = (/** @type {number} */ by) =>
    (speed.selectedIndex = Math.max(0, Math.min(speeds.length - 1, speed.selectedIndex + by)));
  /** @type {Record<string, () => unknown>} */
  const keys = {
    " ": () => play(!isPlaying),
    ArrowLeft: () => step(-1),
    ArrowRight: () => step(1),
    Home: () => step(-Infinity),
    End: () => step(Infinity),
    "+": () => faster(1),
    "-": () => faster(-1),
  };
  const onKey = (/** @type {KeyboardEvent} */ event) => {
    const isTaken =
      event.target instanceof Element &&
      event.target.closest(
        `input:not([type=range]), textarea, select, dialog${event.key === " " ? ", button, summary" : ""}`,
      );
    if (isTaken || event.ctrlKey || event.metaKey || event.altKey || !Object.hasOwn(keys, event.key)) return;
    event.preventDefault();
    keys[event.key]();
  };
  addEventListener("keydown", onKey, leaving);
  view.root.addEventListener("goto", (event) => step(/** @type {CustomEvent<number>} */ (event).detail - frame));
  for (const [target, name] of /** @type {const} */ ([
    [window, "resize"],
    [matchMedia("(prefers-color-scheme: dark)"), "change"],
    [view.root, "redraw"],
  ])) {
    target.addEventListener(name, () => (isDrawn = false), leaving);
  }

  const tick = (/** @type {number} */ now) => {
    if (!root.isConnected) return leaving.abort();
    if (isPlaying && isDrawn) {
      owed += speeds[speed.selectedIndex] * (view.speeds ? 1 : Math.min(now - then, 200) / 1000);
      if (owed >= 1) go(frame + Math.floor(owed));
      owed %= 1;
      if (frame === view.last) play(false);
    }
    if (!isDrawn) {
      isDrawn = view.show(frame) !== false;
      fill(label, isDrawn ? view.label(frame) : "Working…");
      if (isDrawn) shown(frame);
    }
    then = now;
    requestAnimationFrame(tick);
  };
  play(isPlaying);
  requestAnimationFrame(tick);
  return root;
}
