import assert from "node:assert/strict";
import { join } from "node:path";
import { test } from "node:test";

import { MARKUP, PHONE, inspect, receiptOnceCertified, signIn, startBoth } from "./attendance-support.js";
import { newPage, readQrCode } from "./support.js";

const reading = (n) => `L-004${2 + (n % 2)};2026-03-04T${String(n % 24).padStart(2, "0")}:00Z;${(4 + (n % 7) / 10).toFixed(1)};Vat ${n}`;
const READINGS = ["lot;read at;temp;place", ...Array.from({ length: 60 }, (_, n) => reading(n))].join("\n");
const file = (name, text) => ({ name, mimeType: "application/octet-stream", buffer: Buffer.from(text) });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const heading = (page, name) => page.getByRole("heading", { name, exact: true }).waitFor();

async function certifyAll(page) {
  await button(page, "Certify now").click();
  await heading(page, "Everything is certified");
}

async function saved(page, name, folder) {
  const [download] = await Promise.all([page.waitForEvent("download"), button(page, name).click()]);
  const path = join(folder, download.suggestedFilename());
  await download.saveAs(path);
  return path;
}

for (const [width, options] of [["desktop", {}], ["phone", PHONE]]) {
  test(`from a logger's file to a shared lot, at ${width} width`, async (t) => {
    const { server, browser } = await startBoth(t);
    const page = await newPage(t, browser, options);
    await signIn(page, server);
    await page.getByLabel("File to add").setInputFiles(file("logger-7.csv", READINGS));
    await heading(page, "Preview: 60 records in 1 stream");
    await page.getByLabel("Or a stream for each value of").fill("lot");
    assert.ok(await button(page, "Add 60 records").isHidden(), "a stale preview can be added");
    await heading(page, "Preview: 60 records in 2 streams");
    assert.equal((await server.api("GET", "v1/status")).records, 0);
    await inspect(page, `operator-preview-${width}`);
    await button(page, "Add 60 records").click();
    await page.getByText("Added 60 records from logger-7.csv.").waitFor();
    await heading(page, "60 records to certify");

    await page.getByLabel("Value", { exact: true }).fill("L-0042");
    await page.keyboard.press("Enter");
    await heading(page, "Records 1 to 25, and more");
    await button(page, "Download dossier").click();
    await page.getByText("None of these records is certified yet").waitFor();
    await certifyAll(page);
    await page.locator("#records").getByText("anchored").first().waitFor();
    await button(page, "Next").click();
    await heading(page, "Records 26 to 30");
    assert.deepEqual(await page.locator("#records .badge").allTextContents(), Array(5).fill("anchored"));
    assert.match(await page.locator("#records tbody tr").last().textContent(), /1\.1\.59L-0042.*Vat 58/);
    for (const name of ["Download dossier", "Download as a page"]) await server.cli("verify", await saved(page, name, server.dir), "--complete");

    // The buttons act on what is shown, not on what is typed.
    await page.getByLabel("Value", { exact: true }).fill("L-0043");
    await button(page, "Share these").click();
    await page.getByLabel("Growing").check();
    await inspect(page, `operator-search-${width}`);
    await button(page, "Make the link").click();
    const tag = page.getByRole("dialog", { name: "lot L-0042" });
    await tag.getByRole("img").evaluate((image) => image.decode());
    const [share] = await server.api("GET", "v1/shares");
    assert.deepEqual([share.growing, share.records, await readQrCode(tag.getByRole("img"))], [true, 30, share.url]);
    await inspect(page, `operator-tag-${width}`);
    await server.cli("verify", await saved(page, "Dossier", server.dir));
    const dossier = `${server.url}/v1/shares/${share.id}/dossier`;
    assert.doesNotMatch(await (await fetch(dossier)).text(), /L-0043/);
    await page.emulateMedia({ media: "print" });
    assert.deepEqual([await page.locator("main").isVisible(), await tag.getByRole("img").isVisible()], [false, true]);
    await page.emulateMedia({ media: "screen" });
    await button(page, "Done").click();

    await button(page, "Previous").click();
    await heading(page, "Records 1 to 25, and more");
    page.once("dialog", (dialog) => dialog.accept());
    await button(page, "Withdraw: lot L-0042").click();
    await page.getByText("None yet. Find records").waitFor();
    assert.equal((await fetch(dossier)).status, 404);
    await button(page, "Sign out").click();
    assert.doesNotMatch(await page.locator("body").textContent(), /Vat 2/);
  });
}

test("records are found by stream, date, digest and file, and their text stays as it is", async (t) => {
  const { server, browser } = await startBoth(t);
  await server.api("POST", "v1/streams/notes/records", { [MARKUP]: MARKUP });
  await server.api("POST", "v1/streams/clock/records", '{"ns":1766208245123456789}');
  await server.api("POST", `v1/files?${new URLSearchParams({ file: `${MARKUP}.pdf`, stream: "papers" })}`, "%PDF");
  const page = await newPage(t, browser, { allow: [/status of 400/] });
  await signIn(page, server);
  await certifyAll(page);
  const { records } = await server.api("GET", "v1/records");
  const day = new Date(records[0].time * 1000).toISOString().slice(0, 10);
  await page.getByText("By stream, date, digest or file").click();
  const search = async (fields, expected) => {
    await button(page, "Clear all").click();
    for (const [label, value] of Object.entries(fields)) {
      await page.getByLabel(label, { exact: true })[value.buffer ? "setInputFiles" : "fill"](value);
    }
    await button(page, "Search").click();
    await page.locator("#found").waitFor();
    assert.deepEqual(await page.locator("#records td:first-child").allTextContents(), expected);
  };
  await search({ "In stream": "clock" }, ["3.1.1"]);
  await search({ Value: "ns=1766208245123456789" }, ["3.1.1"]);
  await search({ Digest: records[0].digest }, ["1.1.1"]);
  await search({ "Up to and including": "2020-01-01" }, []);
  await search({ "The records of a file": file("copy.pdf", "%PDF") }, ["5.1.1"]);
  await button(page, "Share these").click();
  await page.getByLabel("Label").fill(MARKUP);
  await page.keyboard.press("Enter");
  await page.getByRole("dialog", { name: MARKUP }).waitFor();
  await page.keyboard.press("Escape");
  await search({ "Certified from (UTC)": day, "Up to and including": day }, ["1.1.1", "3.1.1", "5.1.1"]);
  const shown = await page.locator("#records").textContent();
  for (const text of [`${MARKUP} ${MARKUP}`, "1766208245123456789", `${MARKUP}.pdf name unproved`]) assert.ok(shown.includes(text), text);
  assert.equal(await page.locator("main img, main b, dialog b").count(), 0);
  assert.equal(await page.getByRole("link", { name: "Open record 1.1.1" }).evaluate((link) => link.href), records[0].url);
  await page.emulateMedia({ colorScheme: "dark" });
  await inspect(page, "operator-conditions-dark");
  await page.getByLabel("Digest", { exact: true }).fill("0x12");
  await page.keyboard.press("Enter");
  await page.getByRole("alert").getByText("expected 64 hex digits").waitFor();
});

test("a lot's code is printed before its first record, and then opens it", async (t) => {
  const { server, browser } = await startBoth(t);
  const page = await newPage(t, browser, PHONE);
  await signIn(page, server);
  await page.getByLabel("Value", { exact: true }).fill("L-0044");
  await page.keyboard.press("Enter");
  await heading(page, "No record matches");
  await button(page, "Share in advance").click();
  await button(page, "Make the link").click();
  const url = await page.getByRole("dialog").getByRole("link").textContent();
  const { id } = await server.api("POST", "v1/streams/vats/records", { lot: "L-0044", place: "Vat 9" });
  await server.api("POST", "v1/publish");
  await receiptOnceCertified(server, id);
  await page.goto(`${url}.`);
  await page.getByText("Vat 9").filter({ visible: true }).first().waitFor();
});

test("a file that cannot be read says where, and the reading options put it right", async (t) => {
  const { server, browser } = await startBoth(t);
  const page = await newPage(t, browser, { allow: [/status of 400/] });
  await signIn(page, server);
  const choose = () => page.getByLabel("File to add").setInputFiles(file("a.json", '{"n":1}\n{"n":2}\n'));
  await choose();
  await page.getByRole("alert").getByText("a.json, line 2").waitFor();
  await page.locator("#upload-reading details").evaluate((details) => (details.open = true));
  await page.locator("#upload").getByLabel("Format").selectOption("JSON Lines");
  await button(page, "Add 2 records").click();
  await page.getByText("Added 2 records from a.json.").waitFor();

  // The store remembers the format.
  await choose();
  await button(page, "Add 2 records").click();
  await page.getByText("Added 0 records from a.json; 2 given before.").waitFor();
});

test("a cut link gets a styled page on a phone", async (t) => {
  const { server, browser } = await startBoth(t);
  const page = await newPage(t, browser, { ...PHONE, allow: [/status of 404.*\/(r|s\/abc\/)$/] });
  for (const path of ["r", "s/abc/"]) {
    assert.equal((await page.goto(`${server.url}/${path}`)).status(), 404);
    assert.equal(await page.locator(".card").evaluate((card) => getComputedStyle(card).display), "flex");
  }
  await inspect(page, "broken-link-phone");
});
