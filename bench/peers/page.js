// Times the verification page in Chromium, and prints JSON:
//   node page.js SHARE_URL            from opening the link to the verdict
//   node page.js DOSSIER NODE_URL     from choosing the file to the verdict, on this checkout's web/
// CHROMIUM names the browser, if it is not `chromium` on PATH. It exits with 1 unless the verdict is `valid`.

import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { readFile } from "node:fs/promises";
import { createServer } from "node:http";
import { chromium } from "playwright-core";

/** @type {Record<string, string>} */
const MEDIA_TYPES = { html: "text/html", js: "text/javascript", css: "text/css", svg: "image/svg+xml" };
const PATIENCE_MS = 120_000;
const [source, rpc] = process.argv.slice(2);
if (!source || /^https?:/.test(source) === Boolean(rpc)) {
  console.error("usage: node page.js SHARE_URL | node page.js DOSSIER NODE_URL");
  process.exit(2);
}

/** Serves web/ on a free loopback port, until the script ends. */
async function serveWeb() {
  const server = createServer(async (request, response) => {
    const path = new URL(request.url ?? "", "http://host").pathname.slice(1) || "index.html";
    const type = MEDIA_TYPES[path.split(".").pop() ?? ""];
    const file = type && (await readFile(new URL(`../../web/${path}`, import.meta.url)).catch(() => undefined));
    response.writeHead(file ? 200 : 404, { "content-type": type ?? "text/plain" }).end(file);
  });
  await once(server.listen(0, "127.0.0.1").unref(), "listening");
  return `http://127.0.0.1:${/** @type {import("node:net").AddressInfo} */ (server.address()).port}/`;
}

/* global addEventListener, document, HTMLInputElement, requestAnimationFrame */
/** Runs in the page. Its times are the page's own, and end once the verdict is painted. */
function watch() {
  let [start, longestTaskMs] = [0, 0];
  /** @param {PerformanceEntryList} tasks */
  const note = (tasks) => (longestTaskMs = Math.max(longestTaskMs, ...tasks.map((task) => task.duration)));
  const observer = new PerformanceObserver((list) => note(list.getEntries()));
  observer.observe({ type: "longtask" });
  addEventListener("change", ({ target }) => {
    if (target instanceof HTMLInputElement && target.type === "file") [start, longestTaskMs] = [performance.now(), 0];
  }, true);
  const measured = new Promise((done) => {
    const look = () => {
      const status = document.querySelector(".verdict")?.getAttribute("data-status");
      if (!status || status === "checking") return void requestAnimationFrame(look);
      setTimeout(() => {
        note(observer.takeRecords());
        done({ status, seconds: Math.round(performance.now() - start) / 1000, longestTaskMs });
      });
    };
    look();
  });
  Object.assign(globalThis, { measured });
}

const executablePath = process.env.CHROMIUM ?? execFileSync("which", ["chromium"], { encoding: "utf8" }).trim();
const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-background-networking", "--disable-component-update"] });
try {
  const page = await browser.newPage();
  let nodeCalls = 0;
  page.on("request", (request) => {
    // Each entry of a batch counts.
    if (request.method() === "POST") nodeCalls += [request.postDataJSON()].flat().length;
  });
  await page.addInitScript(watch);
  if (rpc) {
    await page.goto(await serveWeb());
    await page.click("#settings summary");
    await page.fill("#rpc", rpc);
    await page.press("#rpc", "Enter");
    await page.setInputFiles("#receipt-file", source);
  } else {
    await page.goto(source);
  }
  await page.locator(".verdict:not([data-status=checking])").waitFor({ timeout: PATIENCE_MS });
  const result = await page.evaluate(() => Reflect.get(globalThis, "measured"));
  const records = Number((await page.textContent("#position"))?.replace(/.* of |,/g, ""));
  // The browser reports no task under 50 ms, so 0 means that there was none so long.
  console.log(JSON.stringify({ ...result, nodeCalls, records }));
  process.exitCode = result.status === "valid" ? 0 : 1;
} finally {
  await browser.close();
}
