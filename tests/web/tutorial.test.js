// docs/tutorial.md, typed into one shell: each step prints what the page says, and its links open on a phone.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, mkdirSync, readFileSync, symlinkSync } from "node:fs";
import { createServer } from "node:net";
import { delimiter, join } from "node:path";
import { createInterface } from "node:readline";
import test from "node:test";
import { PHONE, reaches, summaryOf, textOf } from "./page-support.js";
import { ANVIL_KEY, BINARY, ROOT, launchBrowser, newPage, newStore, readQrCode, startAnvil } from "./support.js";

const END_OF_STEP = "--- end of step ---";
/** Times and ids, which differ from run to run. */
const VARYING = /\d{4}-\d\d-\d\dT[\d:]+Z|\d+ \w+ \d{4}, [\d:]+ UTC|\b[0-9a-f]{32}\b/g;

/** Each `sh` block, with the `text` block that follows it at once. */
const stepsOf = (markdown) =>
  [...markdown.matchAll(/```sh\n([^`]*)```\n(?:\n```text\n([^`]*)```)?/g)].map(([, commands, shown = ""]) => ({ commands, shown }));

/** Each shown line must be a whole line of the output. `…` stands for anything. */
function assertPrinted(output, shown) {
  const literal = (text) => text.replace(/[\\^$.*+?()[\]{}|]/g, "\\$&");
  for (const line of shown.replace(VARYING, "…").split("\n").filter(Boolean)) {
    assert.match(output, new RegExp(`^${line.split("…").map(literal).join(".*")}$`, "m"));
  }
}

/** The tutorial names the service's address before it starts the service. */
async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

/** A shell in a folder with the examples. `type(commands)` gives their output, and fails if one of them does. */
function startShell(t, variables) {
  // Hooks run in order, and the service must end before its folder is removed.
  t.after(() => stop());
  const { dir, env } = newStore(t, variables);
  cpSync(join(ROOT, "examples/cold-chain.csv"), join(dir, "examples/cold-chain.csv"));
  mkdirSync(join(dir, "bin"));
  symlinkSync(BINARY, join(dir, "bin/rootseal"));
  const options = { cwd: dir, env: { ...env, PATH: join(dir, "bin") + delimiter + env.PATH }, detached: true };
  const shell = spawn("bash", ["--norc", "-euo", "pipefail"], options);
  const closed = once(shell, "close");
  // However the shell ends, it takes its background jobs with it.
  shell.stdin.write("exec 2>&1; trap 'kill -KILL -- -$$' EXIT\n");
  function stop() {
    shell.kill();
    return closed;
  }
  const lines = createInterface(shell.stdout)[Symbol.asyncIterator]();
  const type = async (commands) => {
    shell.stdin.write(`${commands}printf '\\n%s\\n' '${END_OF_STEP}'\n`);
    for (let output = ""; ; ) {
      const { value, done } = await lines.next();
      assert.ok(!done, `this step failed:\n${commands}${output}`);
      if (value === END_OF_STEP) return output;
      output += `${value}\n`;
    }
  };
  return { dir, type };
}

/** Scans the pallet's code, and opens its link as the customer does. */
async function scan(t, browser, svg) {
  const page = await newPage(t, browser, PHONE);
  await page.setContent(`<img width="300" src="data:image/svg+xml;base64,${readFileSync(svg, "base64")}">`);
  const link = await readQrCode(page.locator("img"));
  await page.goto(link);
  await reaches(page, "valid");
  return { page, link };
}

async function assertFirstScreen(page, host) {
  const { Who, What, When } = await summaryOf(page);
  assert.equal(Who, `Recorded by Alpine Dairy, as stated by ${host}`);
  assert.match(What, /^50 records of stream A-17\b.*Yoghurt/s);
  const time = Date.parse(When.match(/^All existed by (.*)/)[1].replace(" at ", " "));
  assert.ok(Math.abs(Date.now() - time) < 3_600_000, `${When} is not the time of the anchor`);
  assert.equal(await page.evaluate(() => scrollY), 0);
  for (const name of ["Who", "What", "When"]) {
    const { y, height } = await page.locator(`.summary dt:text-is("${name}") + dd`).boundingBox();
    assert.ok(y >= 0 && y + height <= PHONE.viewport.height, `${name} is not on the first screen`);
  }
}

test("the tutorial leads from a logger's CSV to a customer's phone", async (t) => {
  const browser = await launchBrowser(t);
  // With no slots in an epoch, each block is final at once.
  const anvil = await startAnvil(t, ["--slots-in-an-epoch", "0"]);
  const [publisher] = await anvil.rpc("eth_accounts");
  const host = `127.0.0.1:${await freePort()}`;
  const tutorial = readFileSync(join(ROOT, "docs/tutorial.md"), "utf8")
    .replaceAll("localhost:8080", host)
    .replaceAll("https://trace.example.com", `http://${host}`)
    .replaceAll("rootseal serve", `rootseal serve --listen ${host}`)
    .replaceAll("KEY=0x…", `KEY=${ANVIL_KEY}`)
    .replaceAll("--publisher ADDR", `--publisher ${publisher}`);
  const { dir, type } = startShell(t, { RPC_URL: anvil.url });

  let printedLink;
  const caveats = [];
  for (const { commands, shown } of stepsOf(tutorial)) {
    for (const [url] of commands.matchAll(/\w+:\/\/[^/\s]*/g)) assert.equal(url, `http://${host}`, "a host that the test did not start");
    const output = await type(commands);
    assertPrinted(output, shown);
    printedLink = output.match(/^http\S+\/s\/\w+$/m)?.[0] ?? printedLink;
    if (!commands.includes("rootseal serve")) continue;

    const { page, link } = await scan(t, browser, join(dir, "pallet.svg"));
    assert.equal(link, printedLink);
    await assertFirstScreen(page, host);
    caveats.push(await textOf(page, "#caveats"));
    await page.close();
  }
  assert.equal(caveats.length, 2);
  assert.match(caveats[0], /Sandbox: this proves nothing to others/);
  assert.match(caveats[1], /the operator's relay/);
});
