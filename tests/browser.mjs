// Drives the pages in Chromium as a user does. Usage: node browser.mjs WASMATCH [SCREENSHOT_FOLDER]
import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, test } from "node:test";
import { fileURLToPath, pathToFileURL } from "node:url";

// `require` looks in NODE_PATH, and the driver is installed outside the clone.
const { chromium } = createRequire(import.meta.url)("playwright-core");
const [program, screenshots] = process.argv.slice(2);
const DILEMMA = fileURLToPath(new URL("../example-games/dilemma/dilemma.game", import.meta.url));
const FIGURES = new URL("../host/web/assets/figures.js", import.meta.url);
const cwd = mkdtempSync(join(tmpdir(), "wasmatch-browser-"));
const wasmatch = (...words) => execFileSync(program, words, { cwd, encoding: "utf8", stdio: "pipe" });
const server = spawn(program, ["serve", DILEMMA, "--port", "0"], { cwd });
const home = String(await once(server.stdout, "data")).match(/http:\S+/)[0];
const { games } = await (await fetch(`${home}api/state`)).json();
const browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? "/usr/bin/chromium" });
const page = await browser.newPage({ viewport: { width: 1280, height: 860 } });
const [errors, requests] = [[], []];
page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
page.on("pageerror", (error) => errors.push(error.stack));
page.on("request", (request) => requests.push(request.url().split("#")[0]));
afterEach(() => assert.deepEqual(errors.splice(0), []));
after(async () => {
  await browser.close();
  server.kill();
  await once(server, "exit");
  rmSync(cwd, { recursive: true });
});

const see = (text) => page.getByText(text).first().waitFor();
const press = (name) => page.getByRole("button", { name, exact: true }).click();
const upload = (files) =>
  page.setInputFiles(
    "#upload",
    Object.entries(files).map(([name, text]) => ({ name, mimeType: "text/plain", buffer: Buffer.from(text) })),
  );

/** Nothing may be wider than the window, at laptop and phone width. */
async function look(name) {
  for (const [width, height] of [
    [390, 800],
    [1280, 860],
  ]) {
    for (const colorScheme of ["dark", "light"]) {
      await page.setViewportSize({ width, height });
      await page.emulateMedia({ colorScheme });
      await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      assert.ok((await page.evaluate(() => document.documentElement.scrollWidth)) <= width, `${name} at ${width}`);
      if (screenshots)
        await page.screenshot({ path: join(screenshots, `${name}-${width}-${colorScheme}.png`), fullPage: true });
    }
  }
}

function checkMemory(field, limit) {
  const megabytes = Number(readFileSync(`/proc/${server.pid}/status`, "utf8").match(`${field}:\\s*(\\d+)`)[1]) / 1000;
  console.log(`The server's ${field} is ${megabytes} MB`);
  assert.ok(megabytes < limit);
}

test("two uploaded brains play on a generated world", async () => {
  await page.goto(`${home}#/new/ants`);
  await see("Generate a world");
  checkMemory("VmRSS", 100);
  await upload({ "walker.ant": "Move 1 2\nPickUp 0 0\nTurn Left 3\nDrop 0\n", "sitter.ant": "Drop 0\n" });
  await see("✓ sitter.ant");
  await page.fill("#seed", "7");
  await press("Generate a world");
  await page.locator("canvas").waitFor();
  assert.equal(await page.getAttribute("#setting-rounds", "placeholder"), "300000");
  await see("how long it lasts");
  await look("new");
  await page.fill("#setting-rounds", "3000");
  await press("Play a match");
  await see("finished, 1 of 1");
  await page.locator("#scrub").fill("1234");
  await see("Round 1,234 of 3,000");
  await page.keyboard.press("End");
  await see("Round 3,000 of 3,000");
  const command = (await page.textContent("#command")).split("\n")[1].split(" ").slice(1, -2);
  const again = JSON.parse(execFileSync(program, [...command, "--json"], { cwd: join(cwd, "wasmatch-web") }));
  await see(`Digest ${again.digest}`);
  const markers = again.players.map((player) => player.stats.markers).join("");
  assert.match(await page.textContent("#figures"), new RegExp(`markers${markers}$`));
  assert.match(await page.textContent("#verdict"), /wins|share first place/);
});

test("a broken upload gets its message in place", async () => {
  await page.goto(`${home}#/new/ants`);
  await see("Generate a world");
  await upload({ "<b>bad.ant": "Move 0 0\nJump 3\n" });
  await see("<b>bad.ant was refused");
  assert.match(await page.textContent(".problem"), /line 2.*Jump/s);
});

test("a long ants match is watched as it runs, and cancelled", async () => {
  await press("+ forager");
  await press("+ forager");
  await page.fill("#setting-rounds", "100000000");
  await press("Play a match");
  await see("The host is still playing");
  await see(/Round [1-9]/);
  await press("Cancel");
  await see("cancelled, 0 of 1");
  checkMemory("VmHWM", 400);
});

test("a tournament leads to its matches, and the help is searched", async () => {
  await page.goto(`${home}#/new/sdg`);
  for (const name of ["specker", "greedy", "random"]) await press(`+ ${name}`);
  await page.getByLabel("Tournament repeats").fill("5");
  await press("Run a tournament");
  await see("Head to head");
  assert.match(await page.locator("tbody tr").first().textContent(), /specker/);
  assert.match(await page.textContent("#command"), /--repeats 5 --seed \d+/);
  await look("tournament");
  await page.locator("td a").first().click();
  await see("Fuel by turn");
  await page.getByRole("link", { name: "Runs", exact: true }).click();
  await see("30 of 30");
  await look("runs");
  await press("Help");
  await page.getByRole("searchbox").fill("crash log panic");
  await see("The viewer and the web interface: Crash logs");
  await see("Setting WASMATCH_PANIC causes a crash");
  await look("help");
});

test("an uploaded world gets the verdict of the tournament's rules", async () => {
  await page.goto(`${home}#/new/ants`);
  await page.reload();
  await see("Generate a world");
  await upload({ "small.world": "3\n1\n+ . .\n" });
  await see("It can be played, but it breaks the rules for a tournament");
  assert.match(await page.textContent(".note:has(strong)"), /there is no black hill/);
});

test("an asynchronous game's page counts moves and shows who is yet to join", async () => {
  const settings = ["order=asynchronous", "joins=1,1,10", "maxOffers=1"].flatMap((setting) => ["--set", setting]);
  wasmatch("play", "sdg", "random", "greedy", "specker", "--seed", "5", "--out", "lot", ...settings);
  wasmatch("view", "lot");
  await page.goto(pathToFileURL(join(cwd, "lot.html")).href);
  await page.locator("#scrub").fill("1");
  await see(/Move 1, by (random|greedy)/);
  await see("specker joins at move 10");
});

test("a game of one's own is offered with its rules, and played", async () => {
  await page.goto(`${home}#/new/dilemma`);
  await see("Noise turns 50 actions");
  for (const name of ["grudger", "tit-for-tat"]) await press(`+ ${name}`);
  await press("Play a match");
  await see("seat 1: tit-for-tat");
  await page.keyboard.press("End");
  await see("Step 199 of 199");
  await page.waitForFunction(() => document.querySelector(".picture img")?.naturalWidth > 0);
  await see("Fuel by turn");
});

test("a referee's pictures run no script and load nothing", async () => {
  wasmatch("play", DILEMMA, "grudger", "defector", "--set", "rounds=1", "--out", "hostile");
  wasmatch("view", "hostile");
  const script = "console.error('it ran'); top.document.title = 'it ran'";
  const inside = `<script>${script}</script><image href="${home}api/state" width="9" height="9"/>`;
  const frames = [
    { isSvg: true, picture: `<svg xmlns="http://www.w3.org/2000/svg" onload="${script}">${inside}</svg>`, caption: "" },
    { isSvg: false, picture: `<img src="${home}" onerror="${script}">`, caption: "<b>bold</b>" },
  ];
  const file = join(cwd, "hostile.html");
  const drawn = () => `"frames":${JSON.stringify(frames).replaceAll("<", "\\u003c")}},"problem"`;
  writeFileSync(file, readFileSync(file, "utf8").replace(/"frames":.*},"problem"/, drawn));
  requests.length = 0;
  await page.goto(pathToFileURL(file).href);
  await page.waitForFunction(() => document.querySelector(".picture img")?.complete);
  await page.keyboard.press("End");
  await see("<b>bold</b>");
  await see("<img src=");
  assert.doesNotMatch(await page.title(), /it ran/);
  assert.deepEqual(requests, [pathToFileURL(file).href]);
});

/** Plays, writes the page and opens it. Returns what `play` has printed. */
async function open(name, play, options = []) {
  const printed = wasmatch(...play.split(" "), "--out", name);
  wasmatch("view", name, ...options);
  await page.goto(pathToFileURL(join(cwd, `${name}.html`)).href);
  return printed;
}

const TALKER = `let turns = 0;
export const player = { takeTurn(turn) { console.log("thinking in round", turn.round); return ++turns < 3 ? [] : [{ tag: "buy", val: "nothing" }]; } };`;

test("the form's defaults follow its choices, it names a wrong value, and source plays", async () => {
  await page.goto(`${home}#/new/auction`);
  await page.getByLabel("environment").selectOption("SML");
  await page.locator("#setting-nbuyers[placeholder='2']").waitFor();
  await page.getByLabel("ntimes").fill("0");
  await page.keyboard.press("Tab");
  await see(/ntimes.*from 1 to 400/);
  assert.match(errors.splice(0).join(), /status of 400/);
  await page.goto(`${home}#/new/sdg`);
  await see("maxClauses");
  await upload({ "talker.js": TALKER });
  await see("✓ talker.js");
  await press("+ greedy");
  await page.getByLabel("payment").selectOption("all-or-nothing");
  await press("Play a match");
  await see("was removed (rule-violation)");
  assert.match(await page.textContent("#command"), /greedy --set payment=all-or-nothing --seed/);
});

test("a step shows what its player was sent, replied and printed", async () => {
  writeFileSync(join(cwd, "talker.js"), TALKER);
  await open("talk", "play sdg talker.js greedy --seed 1");
  await page.locator("#scrub").fill("1");
  await page.locator("#exchanges", { hasText: "thinking in round 1" }).waitFor();
  assert.match(await page.textContent("#exchanges"), /Was sent\{\s+"round":1,.*Replied\[\]Printed/s);
  await press("Go to its last call");
  await page.locator("#exchanges", { hasText: /thinking in round [23]/ }).waitFor();
});

test("a derivative shows its raw material, its assignment and the best one", async () => {
  await open("material", "play sdg random greedy specker --seed 2");
  await page.keyboard.press("End");
  await page.locator("#sold button").first().waitFor();
  const verdicts = [];
  for (const button of await page.locator("#sold button").all()) {
    const name = await button.textContent();
    await button.click();
    verdicts.push(await page.locator("#product-verdict", { hasText: `sold ${name} to` }).textContent());
  }
  assert.ok(verdicts.some((verdict) => /The best possible quality is 0\.\d+.*short, and was paid/.test(verdict)));
  assert.match(await page.textContent("#product"), /best: ¬?v\d.*holds/s);
});

test("an ant is picked with a click, and followed", async () => {
  writeFileSync(join(cwd, "tiny.world"), "7\n3\n# # # # # # #\n # - . + . . #\n# # # # # # #\n");
  writeFileSync(join(cwd, "east.ant"), "Mark 3 1\nMove 0 0\n");
  await open("ant", "play ants east.ant east.ant --set world=tiny.world --set rounds=100");
  await see("Round 0 of 100");
  const { width, height } = await page.locator("canvas").boundingBox();
  await page.locator("canvas").click({ position: { x: width / 2 + width / 32, y: height / 2 } });
  await see("Ant 1 is red, at (3, 1), facing east");
  await see("It is in state 0, and next runs Mark 3 1.");
  await page.getByLabel("Follow it").check();
  await press("Run its next instruction");
  await see("red markers: 3");
  await press("Run its next instruction");
  await see("at (4, 1), facing east, without food. It rests for 14 more rounds.");
  await press("Run its next instruction");
  await see("Round 17 of 100");
  await open("public", "play ants forager wanderer --seed 1 --set rounds=20000", ["--no-brains", "--no-logs"]);
  await page.locator("#scrub").fill("10050");
  await see("Round 10,000 of 20,000");
  await see("The logs are left out.");
});

test("a public page has the standings alone, and says when deals repeat", async () => {
  const players = "tit-for-tat grudger defector cooperator win-stay-lose-shift";
  await open("board", `tournament ${DILEMMA} ${players} --set noise=0 --groups 7 --repeats 4 --seed 1`, ["--public"]);
  await see("56 matches");
  await see("Only 7 of the 28 deals differed");
  await see("corrected for the rivals");
  assert.equal(await page.locator("a, button, select").count(), 0);
  await look("board");
  await open("final", "play ants forager wanderer --seed 1 --set rounds=2000", ["--public"]);
  await see("The logs are left out.");
  assert.doesNotMatch(await page.locator("main").innerText(), /seed|digest/i);
  await look("final");
});

test("a figure reads the same in the terminal and on the page", async () => {
  const figures = (text) => text.match(/<?-?\d[\d,.]*%?/g);
  const rowsOf = (heading) => page.locator(".card", { hasText: heading }).locator("tbody tr").allInnerTexts();
  const ranking = (printed) => printed.split("\n").filter((line) => /^ +\d+ {2}[a-z]/.test(line));
  const match = await open("alike", "play auction kaplan zi gd --seed 4");
  assert.deepEqual((await rowsOf("Digest")).map(figures), ranking(match).map(figures));
  const cup = await open(
    "cup",
    "tournament bazaar a=purchase-size b=purchase-points c=purchase-size --repeats 8 --seed 1",
  );
  assert.deepEqual(
    (await rowsOf("Standings")).map((row) => figures(row.replaceAll("–", " "))),
    ranking(cup).map((row) => figures(row.replace(/(\d)-/g, "$1 "))),
  );
  const { fixed } = await import(`data:text/javascript,${encodeURIComponent(readFileSync(FIGURES, "utf8"))}`);
  assert.deepEqual(
    [fixed(0.5, 0), fixed(1.5, 0), fixed(0.0625, 3), fixed(-2.25, 1), fixed(1.005, 2)],
    ["0", "2", "0.062", "-2.2", "1.00"],
  );
});

// A game that is not here is played by its first two built-ins.
const FIELDS = {
  sdg: "specker greedy random",
  auction: "kaplan zi ringuette zi",
  ants: "forager forager",
  bazaar: "purchase-points purchase-size purchase-points",
};
for (const { name: game, builtIns } of games) {
  const players = FIELDS[game] ?? `${builtIns[0][0]} ${builtIns[1][0]}`;
  test(`the ${game} page needs nothing but its file`, async () => {
    wasmatch("play", game === "dilemma" ? DILEMMA : game, ...players.split(" "), "--seed", "3", "--out", game);
    wasmatch("view", game);
    const file = join(cwd, `${game}.html`);
    console.log(`${game}.html has ${statSync(file).size} bytes`);
    assert.ok(statSync(file).size < 10e6);
    requests.length = 0;
    await page.goto(pathToFileURL(file).href);
    await see("Digest");
    const last = Number(await page.getAttribute("#scrub", "max"));
    for (const frame of [last, 1, Math.round(last * 0.4)]) {
      await page.locator("#scrub").fill(String(frame));
      await page.evaluate(() => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))));
      await page.waitForFunction(() => document.getElementById("moment").textContent !== "Working…");
      assert.equal(await page.getByText("differs from the record").count(), 0);
    }
    await look(game);
    assert.deepEqual(requests, [pathToFileURL(file).href]);
  });
}
