// Opens the page of each game's longest and largest matches in Chromium, and prints what that takes.
// Linux only. Usage: node pages.mjs WASMATCH
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

const { chromium } = createRequire(import.meta.url)("playwright-core");
const program = process.argv[2];
const cwd = mkdtempSync(join(tmpdir(), "wasmatch-longest-"));
const DILEMMA = fileURLToPath(new URL("../example-games/dilemma/dilemma.game", import.meta.url));
const MAX_SECONDS = 5;
const MAX_MEGABYTES = 1000;

const set = (settings) => settings.split(" ").flatMap((setting) => ["--set", setting]);
const ANTS = ["ants", "forager", "forager", ...set("world=crowded.world rounds=100")];
const MATCHES = [
  [
    "the longest auction",
    ["auction", "chatty.js", "zi", ...set("nbuyers=20 nsellers=20 nrounds=20 nperiods=5 ntimes=400 ntokens=8")],
  ],
  ["100,000 SDG rounds", ["sdg", "greedy", "greedy", ...set("maxTurns=100000 maxOffers=1 initialMoney=1000000")]],
  ["an SDG of 100 players", ["sdg", ...Array(100).fill("random"), ...set("maxTurns=5 maxOffers=1 initialMoney=1000")]],
  ["SDG materials of 20 variables", ["sdg", "specker", "greedy", "random", ...set("maxVars=20 maxTurns=300")]],
  ["a million ants", ANTS],
  ["the same without brains", ANTS, ["--no-brains"]],
  ["Bazaar for six", ["bazaar", ...Array(6).fill("purchase-points")]],
  ["the longest dilemma", [DILEMMA, "grudger", "tit-for-tat", ...set("rounds=100000")]],
];

const row = (y) => (y % 2 ? " " : "") + (y < 500 ? "+ " : "- ").repeat(1000);
writeFileSync(
  join(cwd, "crowded.world"),
  ["1000", "1000", ...Array.from({ length: 1000 }, (_, y) => row(y))].join("\n"),
);
// It betters the standing quote by the least step, so every step has as many quotes as can be.
writeFileSync(
  join(cwd, "chatty.js"),
  `let isBuyer;
  export const player = {
    start(game) { isBuyer = game.role === "buyer"; return "trades"; },
    beginPeriod() {}, observe() {}, accept: () => false,
    makeQuote: (step) => (isBuyer ? step.time : 2000 - step.time),
  };`,
);

/** Of all the browser's processes, with what they share counted once. */
async function megabytesOf(browser) {
  const { processInfo } = await (await browser.newBrowserCDPSession()).send("SystemInfo.getProcessInfo");
  const kibibytes = ({ id }) => Number(readFileSync(`/proc/${id}/smaps_rollup`, "utf8").match(/^Pss:\s*(\d+)/m)[1]);
  return (processInfo.map(kibibytes).reduce((a, b) => a + b) * 1024) / 1e6;
}

async function seconds(work) {
  const start = performance.now();
  await work();
  return (performance.now() - start) / 1000;
}

for (const [number, [title, play, options = []]] of MATCHES.entries()) {
  const wasmatch = (...words) => execFileSync(program, words, { cwd, stdio: "pipe" });
  wasmatch("play", ...play, "--seed", "1", "--out", `${number}`);
  const writing = await seconds(() => wasmatch("view", `${number}`, ...options));
  rmSync(join(cwd, `${number}`), { recursive: true });
  const file = join(cwd, `${number}.html`);
  const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
  const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });
  page.on("pageerror", (error) => {
    throw error;
  });
  const drawn = async () => {
    await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
    await page.waitForFunction(() => !/^(Working…)?$/.test(document.getElementById("moment").textContent));
    await page.locator("#exchanges > *").first().waitFor();
  };
  const opening = await seconds(() => page.goto(pathToFileURL(file).href).then(drawn));
  const jumping = await seconds(() => page.keyboard.press("End").then(drawn));
  const megabytes = await megabytesOf(browser);
  await browser.close();
  console.log(
    `${title}: ${(statSync(file).size / 1e6).toFixed(1)} MB, written in ${writing.toFixed(1)} s, open in ` +
      `${opening.toFixed(1)} s, at its end in ${jumping.toFixed(1)} s more, in ${megabytes.toFixed(0)} MB`,
  );
  if (opening > MAX_SECONDS || megabytes > MAX_MEGABYTES) process.exitCode = 1;
}
rmSync(cwd, { recursive: true });
