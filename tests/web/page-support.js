// What the tests of the verification page share. ROOTSEAL_SCREENSHOTS names a folder for a picture of each state.

import { readFile } from "node:fs/promises";
import { extname, join } from "node:path";
import { ROOT, assertAccessible, startHttp } from "./support.js";

export const PHONE = { viewport: { width: 360, height: 640 } };
export const DESKTOP = { viewport: { width: 1040, height: 800 } };
export const STATEMENT = ".well-known/rootseal.json";
/** What Chromium logs when the page finds that its host is no service, and states nothing. */
export const NO_SERVICE = [/404.*v1\/chain/, /404.*rootseal\.json/];
const MEDIA_TYPES = { ".html": "text/html", ".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml" };

export const reaches = (page, status) => page.locator(`[data-status=${status}]`).waitFor();
export const textOf = (page, selector = "main") => page.locator(selector).innerText();
export const upload = (name, content) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(content) });

export async function photograph(page, name) {
  const folder = process.env.ROOTSEAL_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`), fullPage: true });
}

/** Waits for a state, checks that everyone can use it, and gives what tells it apart besides colour. */
export async function inspect(page, status, name = status) {
  await reaches(page, status);
  await photograph(page, name);
  await assertAccessible(page);
  return page.locator(".verdict path").getAttribute("d");
}

export async function trust(page, fields) {
  await page.locator("#settings").evaluate((details) => (details.open = true));
  for (const [id, value] of Object.entries(fields)) await page.fill(`#${id}`, value);
  await page.getByRole("button", { name: "Apply and check" }).click();
}

export async function drop(page, files) {
  await page.evaluate((files) => {
    const dataTransfer = new DataTransfer();
    for (const [name, content] of Object.entries(files)) dataTransfer.items.add(new File([content], name));
    document.body.dispatchEvent(new DragEvent("drop", { dataTransfer, bubbles: true, cancelable: true }));
  }, files);
}

/** The text of the file that a button saves. */
export async function saved(page, selector) {
  const [download] = await Promise.all([page.waitForEvent("download"), page.click(selector)]);
  return readFile(await download.path(), "utf8");
}

/** The texts of a table's column, on its present page. */
export const columnOf = (page, name) =>
  page.locator("#table").evaluate((table, name) => {
    const at = [...table.tHead.rows[0].cells].findIndex((cell) => cell.textContent === name);
    return [...table.tBodies[0].rows].map((row) => row.cells[at]?.textContent);
  }, name);

/** The text of each line of the verdict, by its name. */
export const summaryOf = (page) =>
  page.locator(".summary > div").evaluateAll((lines) => Object.fromEntries(lines.map((line) => [line.firstChild.textContent, line.lastChild.innerText])));

/** Serves web/ under /proof/ as a plain file server would. `extra` has JSON by path, or a number for a status. */
export async function startStaticHost(t, extra = {}) {
  const url = await startHttp(t, async (request, response) => {
    const path = new URL(request.url, "http://host").pathname.replace("/proof/", "") || "index.html";
    if (typeof extra[path] === "number") return response.writeHead(extra[path], { location: "/elsewhere" }).end();
    const body = extra[path] ? JSON.stringify(extra[path]) : await readFile(join(ROOT, "web", path)).catch(() => null);
    response.writeHead(body ? 200 : 404, { "content-type": MEDIA_TYPES[extname(path)] ?? "application/json" }).end(body);
  });
  return `${url}/proof/`;
}

export const statementOf = ({ chainId, publisher }) => ({ version: 1, name: "Alpine Dairy", publishers: [{ chainId, address: publisher }] });

/** A site that suggests a chain's node, and states its publisher. */
export const siteOf = (chain) => ({ "v1/chain": { chainId: chain.chainId, rpc: chain.url }, [STATEMENT]: statementOf(chain) });
