// Real parts for the tests. Each starter takes the test's context and stops its part when that test ends.

import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, rmSync } from "node:fs";
import { createServer } from "node:http";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** The first key of anvil's public development mnemonic. */
export const ANVIL_KEY = "0xac0974bec39a17e36ba4a6b4d238ff944bacb478cbed5efcae784d7bf4f2ff80";

export const BINARY = resolve(process.env.ROOTSEAL_BIN ?? join(ROOT, "target/debug/rootseal"));
const CLEAN_ENV = Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("ROOTSEAL_")));

/** Starts a process, and waits for the first line of its output that matches. */
async function start(t, command, args, options, pattern) {
  const child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
  let log = "";
  child.stderr.on("data", (chunk) => (log = (log + chunk).slice(-4000)));
  const closed = once(child, "close");
  const stop = async (signal = "SIGKILL") => {
    child.kill(signal);
    await closed;
  };
  t.after(() => stop());
  const match = await new Promise((found, fail) => {
    createInterface(child.stdout).on("line", (line) => pattern.test(line) && found(line.match(pattern)));
    closed.then(() => fail(new Error(`${command} ended early: ${log}`)), fail);
  });
  return { match, stop };
}

/** A temporary `dir` for a store. `cli(...args)` runs a command there and gives {status, stdout, stderr, json}. */
export function newStore(t, extraEnv = {}) {
  assert.ok(existsSync(BINARY), `${BINARY} is missing: run \`cargo build -p rootseal\`, or set ROOTSEAL_BIN`);
  const dir = mkdtempSync(join(tmpdir(), "rootseal-web-"));
  t.after(() => rmSync(dir, { recursive: true, force: true, maxRetries: 3 }));
  const env = { ...CLEAN_ENV, ...extraEnv };
  const tryCli = (...args) =>
    new Promise((done) => {
      execFile(BINARY, [...args, "--json"], { cwd: dir, env }, (error, stdout, stderr) =>
        done({
          status: error ? error.code : 0,
          stdout,
          stderr,
          get json() {
            return JSON.parse(stdout);
          },
        }),
      );
    });
  const cli = async (...args) => {
    const result = await tryCli(...args);
    assert.equal(result.status, 0, `rootseal ${args.join(" ")}: ${result.stderr}`);
    return result;
  };
  return { dir, env, cli, tryCli };
}

/** Runs `rootseal serve` on `store`, by default a new one on the sandbox. `api` calls it with the token. */
export async function startServer(t, { store = newStore(t), args = [] } = {}) {
  const serve = ["serve", "--listen", "127.0.0.1:0", "--json", ...args];
  const { match, stop } = await start(t, BINARY, serve, { cwd: store.dir, env: store.env }, /^\{.*/);
  const { url, token: madeUp } = JSON.parse(match[0]);
  const token = madeUp ?? store.env.ROOTSEAL_TOKEN;
  const api = async (method, path, body) => {
    const response = await fetch(`${url}/${path.replace(/^\//, "")}`, {
      method,
      headers: { authorization: `Bearer ${token}`, "content-type": "application/json" },
      body: typeof body === "object" ? JSON.stringify(body) : body,
    });
    const text = await response.text();
    assert.ok(response.ok, `${method} ${path}: ${response.status} ${text}`);
    return text ? JSON.parse(text) : undefined;
  };
  return { ...store, url, token, api, stop };
}

/** Starts anvil. `rpc(method, ...params)` calls it. */
export async function startAnvil(t, args = []) {
  const packages = join(ROOT, "node_modules/@foundry-rs");
  const native = readdirSync(packages).find((name) => name.startsWith("anvil-"));
  assert.ok(native, "anvil is missing: run script/setup");
  const listen = ["--host", "127.0.0.1", "--port", "0", ...args];
  const { match, stop } = await start(t, join(packages, native, "bin/anvil"), listen, {}, /^Listening on (\S+)/);
  const url = `http://${match[1]}`;
  const rpc = async (method, ...params) => {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const answer = await (await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body })).json();
    assert.equal(answer.error, undefined);
    return answer.result;
  };
  return { url, rpc, stop };
}

/** Serves `handler` on a free loopback port, and gives its URL. */
export async function startHttp(t, handler) {
  const server = createServer(handler).listen(0, "127.0.0.1");
  await once(server, "listening");
  t.after(() => server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}`;
}

/** Launches $CHROMIUM, or the Chromium on PATH. */
export async function launchBrowser(t) {
  const onPath = process.env.PATH.split(delimiter).flatMap((dir) =>
    ["chromium", "chromium-browser", "google-chrome"].map((name) => join(dir, name)),
  );
  const executablePath = process.env.CHROMIUM ?? onPath.find((path) => existsSync(path));
  assert.ok(executablePath, "Chromium is missing: run script/setup, or set CHROMIUM");
  const { chromium } = await import("playwright-core");
  const quiet = ["gpu", "quic", "background-networking", "component-update", "sync"].map((name) => `--disable-${name}`);
  const browser = await chromium.launch({ executablePath, args: [...quiet, "--no-first-run"] });
  t.after(() => browser.close());
  return browser;
}

/**
 * A page in a context of its own, with Playwright's context options. An uncaught error, a CSP violation or a console
 * error fails the test, unless it matches one of `allow`: Chromium logs every failed request, such as a 404.
 */
export async function newPage(t, browser, { allow = [], ...options } = {}) {
  const context = await browser.newContext({ locale: "en-GB", timezoneId: "UTC", ...options });
  await context.addInitScript(() =>
    addEventListener("securitypolicyviolation", (event) => console.error(`CSP: ${event.violatedDirective}`)),
  );
  const page = await context.newPage();
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.stack));
  page.on("console", (message) => {
    const text = `${message.text()} ${message.location().url}`;
    if (message.type() === "error" && !allow.some((pattern) => pattern.test(text))) errors.push(text);
  });
  t.after(async () => {
    if (browser.isConnected()) await context.close();
    // A hook that throws would skip the later ones, which stop processes. So this one goes last.
    t.after(() => assert.deepEqual(errors, [], "the page logged errors"));
  });
  return page;
}

/** Fails on any finding of axe-core, and on a page wider than its window. */
export async function assertAccessible(page) {
  const { default: axe } = await import("axe-core");
  await page.evaluate(axe.source);
  // Preloading fetches style sheets by XHR, which only matters for rules about media.
  const { violations } = await page.evaluate(() => globalThis.axe.run({ preload: false }));
  assert.deepEqual(violations.map(({ id, nodes }) => `${id}: ${nodes.map((node) => node.html).join(" ")}`), []);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - document.documentElement.clientWidth);
  assert.equal(overflow, 0, "the page scrolls sideways");
}

/** The text of the QR code that a Playwright locator shows. */
export async function readQrCode(locator) {
  const { default: jsQR } = await import("jsqr");
  const png = [...(await locator.screenshot())];
  const { data, width, height } = await locator.evaluate(async (_, png) => {
    const image = await createImageBitmap(new Blob([new Uint8Array(png)]));
    const canvas = new OffscreenCanvas(image.width, image.height).getContext("2d");
    canvas.drawImage(image, 0, 0);
    const pixels = canvas.getImageData(0, 0, image.width, image.height).data;
    return { data: pixels.join(), width: image.width, height: image.height };
  }, png);
  return jsQR(Uint8ClampedArray.from(data.split(",")), width, height)?.data;
}
