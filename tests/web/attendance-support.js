// What the tests of attendance and of the operator's page share.

import assert from "node:assert/strict";
import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

import { assertAccessible, launchBrowser, startServer } from "./support.js";

export const PHONE = { viewport: { width: 360, height: 740 } };
export const MARKUP = `<img src=x onerror="alert(1)"><b>&amp;`;
export const newVisitor = () => randomBytes(16).toString("hex");

/** The browser comes first so that it also ends first, and no page polls a service that is gone. */
export const startBoth = async (t) => ({ browser: await launchBrowser(t), server: await startServer(t) });

/** Waits until `probe` gives something truthy, and gives that. */
export async function until(probe) {
  for (const deadline = Date.now() + 60_000; Date.now() < deadline; await sleep(100)) {
    const found = await probe();
    if (found) return found;
  }
  assert.fail(`it never happened: ${probe}`);
}

/** Posts without a token. */
export async function post(server, path, body) {
  const response = await fetch(`${server.url}/v1/${path}`, { method: "POST", body: JSON.stringify(body) });
  return { ...(await response.json()), status: response.status };
}

/** The address and the code that an event's QR code holds now. */
export async function currentCode(server, { id, displayKey }) {
  const { url } = await post(server, `events/${id}/code`, { displayKey });
  return { url, code: new URLSearchParams(new URL(url).hash.slice(1)).get("code") };
}

/** Checks in as the page does. */
export async function checkIn(server, event, code, { visitor = newVisitor(), ...fields } = {}) {
  const scan = await post(server, `events/${event.id}/passes`, { code, visitor });
  return scan.pass ? post(server, `events/${event.id}/checkins`, { pass: scan.pass, visitor, ...fields }) : scan;
}

export const receiptOnceCertified = (server, id) =>
  until(async () => {
    const receipt = await server.api("GET", `v1/receipts/${id}`);
    return receipt.proof && receipt;
  });

export async function signIn(page, server) {
  await page.goto(`${server.url}/operator`);
  await page.getByLabel("Token").fill(server.token);
  await page.keyboard.press("Enter");
  await page.getByRole("heading", { name: "Your log" }).waitFor();
}

/** Checks the page with axe-core, and saves a picture of it if $SCREENSHOTS names a directory. */
export async function inspect(page, name) {
  if (process.env.SCREENSHOTS) await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  await assertAccessible(page);
}
