// Times the library in Chromium, for docs/javascript.md. It is no test: run `node tests/web/measure-library.js`.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { TestLog, startChain, startProxy } from "./dossier-support.js";
import { ROOT, launchBrowser, startHttp } from "./support.js";

async function timeCheck({ path, rpc }) {
  const { readProofFile, verifyAll } = await import("/lib/index.js");
  const file = await (await fetch(path)).blob();
  const start = performance.now();
  let [tick, longestPauseMs] = [start, 0];
  const note = () => ([tick, longestPauseMs] = [performance.now(), Math.max(longestPauseMs, performance.now() - tick)]);
  const timer = setInterval(note, 1);
  const evidence = await readProofFile(file);
  const read = performance.now();
  const { status } = await verifyAll(evidence, { rpc });
  note();
  clearInterval(timer);
  return { status, megabytes: file.size / 1e6, readMs: read - start, chainMs: tick - read, longestPauseMs };
}

async function timeKeccak() {
  const { keccak } = await import("/lib/keccak.js");
  const perSecond = (count, work) => {
    const start = performance.now();
    for (let n = 0; n < count; n++) work();
    return Math.round((1000 * count) / (performance.now() - start));
  };
  const megabyte = new Uint8Array(1e6);
  let hash = keccak();
  return { megabytesPerSecond: perSecond(20, () => keccak(megabyte)), pairsPerSecond: perSecond(100_000, () => (hash = keccak(hash, hash))) };
}

const endings = [];
const t = { after: (end) => endings.push(end) };
try {
  const chain = await startChain(t);
  const log = new TestLog(chain);
  for (let anchor = 0; anchor < 1000; anchor++) {
    await log.append("L-0042", Array.from({ length: 10 }, (_, n) => ({ lot: "L-0042", temp: 4 + n / 10, time: 1766208245 + anchor }))).publish();
  }
  const files = { "/": "", "/dossier": log.dossier(), "/receipts": log.receipts() };
  const site = await startHttp(t, ({ url }, response) => {
    const isModule = /^\/lib\/\w+\.js$/.test(url);
    response.writeHead(200, { "content-type": isModule ? "text/javascript" : "text/html" });
    response.end(isModule ? readFileSync(join(ROOT, "web", url)) : files[url]);
  });
  const browser = await launchBrowser(t);
  const page = await browser.newPage();
  for (const path of ["/dossier", "/receipts"]) {
    const proxy = await startProxy(t, chain);
    await page.goto(site);
    console.log(path, { ...(await page.evaluate(timeCheck, { path, rpc: proxy.url })), calls: proxy.calls.length });
  }
  console.log("keccak", await page.evaluate(timeKeccak), `Chromium ${browser.version()}`);
} finally {
  for (const end of endings.reverse()) await end();
}
