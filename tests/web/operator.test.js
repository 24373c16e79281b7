import assert from "node:assert/strict";
import { test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";

import { MARKUP, PHONE, checkIn, currentCode, inspect, receiptOnceCertified, signIn, startBoth } from "./attendance-support.js";
import { newPage } from "./support.js";

/** Presses Tab until the focus is on `target`. */
async function tabTo(page, target) {
  for (let presses = 0; presses < 40; presses++) {
    if (await target.evaluate((element) => element === document.activeElement)) return;
    await page.keyboard.press("Tab");
  }
  assert.fail(`the keyboard never reaches ${target}`);
}

test("the page shows nothing without the token, and keeps it for the tab alone", async (t) => {
  const { server, browser } = await startBoth(t);
  const page = await newPage(t, browser, { allow: [/status of 401/] });
  await page.goto(`${server.url}/operator`);
  await page.getByLabel("Token").fill("wrong");
  await page.keyboard.press("Enter");
  await page.getByText("The token is not valid").waitFor();
  assert.ok(await page.locator("#dashboard").isHidden());
  await inspect(page, "operator-sign-in");

  await signIn(page, server);
  await page.reload();
  await page.getByRole("heading", { name: "No records yet" }).waitFor();
  await inspect(page, "operator-empty");
  assert.equal(await page.evaluate(() => localStorage.length), 0);
  await page.getByRole("button", { name: "Sign out" }).click();
  assert.equal(await page.evaluate(() => sessionStorage.length), 0);
});

test("by keyboard at a phone's width: create, certify and close, with markup as text", async (t) => {
  const { server, browser } = await startBoth(t);
  const page = await newPage(t, browser, PHONE);
  const press = async (target) => {
    await tabTo(page, target);
    await page.keyboard.press("Enter");
  };
  await signIn(page, server);
  await press(page.getByText("New event or attraction"));
  for (const [label, text] of [["Title", MARKUP], ["Kind", "E"]]) {
    await tabTo(page, page.getByLabel(label, { exact: true }));
    await page.keyboard.type(text);
  }
  await tabTo(page, page.getByLabel("Ends"));
  // The order of a date's parts depends on the browser's language.
  await page.getByLabel("Ends").fill("2099-01-01T10:30");
  await inspect(page, "operator-form");
  await press(page.getByRole("button", { name: "Create" }));
  await page.getByRole("heading", { name: MARKUP }).waitFor();
  const [event] = await server.api("GET", "v1/events");
  assert.deepEqual([event.kind, event.endsAt], ["event", "2099-01-01T10:30:00Z"]);

  const { code } = await currentCode(server, event);
  await checkIn(server, event, code);
  await page.getByRole("heading", { name: "1 record to certify" }).waitFor();
  await press(page.getByRole("button", { name: "Certify now" }));
  await page.getByRole("heading", { name: "Everything is certified" }).waitFor();
  await page.getByRole("cell", { name: MARKUP }).waitFor();
  assert.equal(await page.locator("main img, main b").count(), 0);
  await inspect(page, "operator-phone");

  page.once("dialog", (dialog) => dialog.accept());
  await press(page.getByRole("button", { name: `Close ${MARKUP}` }));
  await page.getByText("closed", { exact: true }).waitFor();
  assert.equal((await checkIn(server, event, code)).status, 410);
});

test("anchors and spend are charted and listed, and an outage is said", async (t) => {
  const { server, browser } = await startBoth(t);
  await server.api("POST", "v1/events", { title: "Clock Tower", everySeconds: 300 });
  for (const [stream, size] of [["cold-chain", 120], ["line-4", 300], ["cold-chain", 80], ["line-4", 700]]) {
    const lines = Array.from({ length: size }, (_, n) => `{"n":${n}}`).join("\n");
    const [{ id }] = await server.api("POST", `v1/streams/${stream}/records`, lines);
    await server.api("POST", "v1/publish");
    await receiptOnceCertified(server, id);
    // Blocks are dated to the second.
    await sleep(1000);
  }
  const page = await newPage(t, browser, { allow: [/ERR_CONNECTION/] });
  await signIn(page, server);
  await page.getByRole("img", { name: /^Records anchored: 1,200 by/ }).waitFor();
  const spent = await page.locator("#totals .figure").nth(2).textContent();
  await page.getByRole("img", { name: `Spend: ${spent} by` }).waitFor();
  assert.deepEqual(await page.locator("#anchors td:nth-child(5)").allTextContents(), ["1,200", "500", "420", "120"]);
  await inspect(page, "operator");
  await page.emulateMedia({ colorScheme: "dark" });
  await inspect(page, "operator-dark");
  await server.stop();
  await page.getByRole("alert").getByText("The service does not answer").waitFor();
});
