// Dossiers and files of many receipts on the verification page, in Chromium.

import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { parseReceipt } from "../../web/lib/index.js";
import { TestLog, asPage, startChain } from "./dossier-support.js";
import {
  DESKTOP, PHONE, columnOf, drop, inspect, photograph, reaches, saved, siteOf, startStaticHost, summaryOf, textOf, upload,
} from "./page-support.js";
import { assertAccessible, launchBrowser, newPage } from "./support.js";

const reading = (n, temp = (4 + Math.sin(n / 4)).toFixed(1)) => ({
  humidity_pct: String(80 + (n % 7)),
  location: n < 20 ? "Packing hall" : "Lorry 12",
  lot: "L-0042",
  product: "Yoghurt",
  temp_c: temp,
  time: new Date(Date.UTC(2026, 2, 2, 6, 15 * n)).toJSON().replace(".000", ""),
});
const ODD = { 3: "10.5", 7: "-2", 41: "9" };
const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);
const sortBy = (page, name) => page.locator("#table thead").getByRole("button", { name, exact: true }).click();

test("a lot on the page", async (t) => {
  const browser = await launchBrowser(t);
  const chain = await startChain(t);
  const url = await startStaticHost(t, siteOf(chain));
  const log = new TestLog(chain);
  for (const from of [0, 30]) {
    await log.append("L-0042", range(from, from + 30).map((n) => reading(n, ODD[n]))).publish();
    await chain.rpc("evm_increaseTime", 7200);
  }
  const whole = log.dossier();
  const open = async (t, files, status, options = DESKTOP) => {
    const page = await newPage(t, browser, options);
    await page.goto(url);
    await drop(page, files);
    await reaches(page, status);
    return page;
  };

  await t.test("a phone's first screen says who, what and when", async (t) => {
    const page = await open(t, { "lot.jsonl": whole }, "valid", PHONE);
    await inspect(page, "valid", "lot-phone");
    const summary = await summaryOf(page);
    assert.equal(summary.Who, `Recorded by Alpine Dairy, as stated by ${new URL(url).host}/proof`);
    assert.match(summary.What, /^60 records of stream L-0042\s+lot L-0042\s+product Yoghurt$/);
    assert.match(summary.When, /^All existed by .* UTC, the first by .* UTC$/);
    assert.match(summary["Whole?"], /^Yes/);
    const { y, height } = await page.locator(".verdict").boundingBox();
    assert.ok(y >= 0 && y + height <= PHONE.viewport.height, `the verdict spans ${y} to ${y + height}`);
    assert.match(await textOf(page, "#extent"), /All 60 records of stream L-0042 \(number 1\) as of .*, anchor 2 of 2\..*revoked none/s);
    await page.emulateMedia({ colorScheme: "dark" });
    await inspect(page, "valid", "lot-phone-dark");
  });

  await t.test("the table sorts and pages, and a row opens its own receipt", async (t) => {
    const page = await open(t, { "lot.jsonl": whole }, "valid");
    await inspect(page, "valid", "lot");
    await sortBy(page, "temp_c");
    assert.deepEqual((await columnOf(page, "temp_c")).slice(0, 2), ["-2", "3.0"]);
    await sortBy(page, "temp_c");
    assert.deepEqual((await columnOf(page, "temp_c")).slice(0, 3), ["10.5", "9", "5.0"]);
    await page.getByRole("button", { name: "Last page" }).click();
    assert.equal(await textOf(page, "#position"), "51 to 60 of 60");

    await page.getByRole("button", { name: "1.1.15", exact: true }).click();
    await inspect(page, "valid", "lot-row");
    assert.match(await textOf(page, "#record"), /index 1\.1\.15.*temp_c\s+-2/s);
    assert.deepEqual(parseReceipt(await saved(page, "#download")), parseReceipt(log.receipt("1.1.15")));
    await page.goBack();
    await page.locator("#rows").waitFor();
    assert.equal(await textOf(page, "#position"), "51 to 60 of 60");
    assert.equal(await page.evaluate(() => document.activeElement.textContent), "1.1.15");
    assert.equal(await saved(page, "#download-lot"), whole);
  });

  await t.test("the chart draws the chosen column, and says which time it uses", async (t) => {
    const page = await open(t, { "lot.jsonl": whole }, "valid");
    assert.match(await textOf(page, "#chart"), /Lowest -2 at 2 Mar, 07:45\s+Highest 10.5 at 2 Mar, 06:45.*records' own time column/s);
    await page.selectOption("#chart-column", "humidity_pct");
    assert.match(await page.locator(".plot").getAttribute("aria-label"), /^humidity_pct: 60 values, from 80 to 86/);
  });

  await t.test("edited and withheld rows are marked, and neither drawn nor exported as values", async (t) => {
    const dossier = log.dossier({ show: ({ index }) => ({ "1.1.3": "leaf", "1.1.5": "digest", "1.1.9": false })[index] ?? true });
    const page = await open(t, { "lot.jsonl": dossier.replace('"10.5"', '"-77"') }, "record_edited", { ...DESKTOP, colorScheme: "dark" });
    await inspect(page, "record_edited", "lot-edited-dark");
    assert.equal(await textOf(page, ".verdict h1"), "1 of 59 records edited");
    assert.deepEqual((await columnOf(page, "Standing")).slice(0, 4), ["Edited", "Withheld", "Withheld", "Certified"]);
    assert.match(await textOf(page, "#chart"), /Lowest -2 .*3 records not drawn/s);
    assert.equal(await page.locator("[data-completeness]").getAttribute("data-completeness"), "unproved");
    const rows = (await saved(page, "#download-csv")).split("\r\n");
    assert.match(rows[0], /rootseal_publisher,time,temp_c,humidity_pct,location,lot,product,rootseal_text$/);
    assert.match(rows[2], /^1\.1\.3,,Withheld,20\S+Z,0x\w{40},{7}$/);
    assert.match(rows[4], /^1\.1\.7,L-0042,Edited,,0x\w{40},{7}"\{.*""-77""/);
    assert.match(rows[7], /^1\.1\.15,L-0042,Certified,.*,2026-03-02T07:45:00Z,-2,80,"Packing hall",L-0042,Yoghurt,$/);

    await drop(page, { "lot.jsonl": dossier });
    await inspect(page, "valid", "lot-gaps");
    assert.match((await summaryOf(page))["Whole?"], /^No: .* missing/);
    assert.match(await textOf(page, "#extent"), /59 selected records.*1 only as a digest and 1 withheld.*Missing: 1\.1\.9\..*without their content: 1\.1\.3 to 1\.1\.5\./s);
  });

  await t.test("it takes many receipts, several files, and the data inside a lot.html", async (t) => {
    const page = await open(t, { "all.jsonl": log.receipts() }, "valid");
    assert.match(await textOf(page, "#extent"), /60 selected records; others may exist/);
    await drop(page, { "a.json": log.receipt("1.1.1"), "b.json": log.receipt("1.1.3"), "c.jsonl": `${log.receipt("1.3.1")}\n{"cut` });
    await reaches(page, "unreadable");
    assert.deepEqual(await columnOf(page, "Standing"), ["Unreadable", "Certified", "Certified", "Certified"]);
    await drop(page, { "lot.html": asPage(whole) });
    await reaches(page, "valid");
    assert.match((await summaryOf(page)).What, /^60 records/);
    await drop(page, { "cut.jsonl": whole.slice(0, whole.lastIndexOf("{")) });
    await reaches(page, "unreadable");
    assert.match(await textOf(page, "#verdict"), /In cut\.jsonl, line \d+: /);
    assert.equal(await page.isVisible("#rows"), false);
    await drop(page, { "lot.jsonl": whole.replace(/("covering":\{"root":"0x)..../, "$10000") });
    await reaches(page, "inconsistent");
  });

  await t.test("it prints as a certificate, with every row", async (t) => {
    const page = await open(t, { "lot.jsonl": whole }, "valid");
    await page.evaluate(() => addEventListener("beforeprint", () => (globalThis.printed = document.querySelectorAll("#table tbody tr").length)));
    const folder = process.env.ROOTSEAL_SCREENSHOTS;
    await page.pdf({ format: "A4", path: folder && join(folder, "lot.pdf") });
    assert.equal(await page.evaluate(() => globalThis.printed), 60);
    assert.equal(await page.locator("#table tbody tr").count(), 25);
    await page.emulateMedia({ media: "print" });
    const text = await textOf(page, "body");
    assert.match(text, /Certificate.*Alpine Dairy.*All existed by.*All 60 records.*id 31337.*At block \d+/s);
    assert.doesNotMatch(text, /Download/);
  });

  await t.test("the visitor's own file closes a gap, and another is refused", async (t) => {
    await log.append("papers", [Buffer.from("the deed"), Buffer.from("the permit")]).publish();
    const page = await open(t, { "lot.jsonl": log.dossier({ show: ({ stream }) => stream === "papers" }), "deed.pdf": "the deed" }, "valid");
    assert.deepEqual(await columnOf(page, "Standing"), ["Certified", "Withheld"]);
    await page.setInputFiles("#lot-files", upload("permit.pdf", "the Permit"));
    await inspect(page, "file_differs", "lot-files");
    await page.setInputFiles("#lot-files", upload("permit.pdf", "the permit"));
    await page.locator("[data-completeness=complete]").waitFor();
    assert.match(await textOf(page, "#comparisons"), /^deed.pdf matches record 3\.1\.1, byte for byte\.\s+permit.pdf matches record 3\.1\.3/);

    // On one row's view, only that row's file will do.
    await page.getByRole("button", { name: "3.1.1", exact: true }).click();
    await drop(page, { "deed.pdf": "the permit" });
    await reaches(page, "file_differs");
    await page.click("#back");
    await reaches(page, "valid");
  });

  await t.test("later anchors and revocations are told apart", async (t) => {
    await log.revoke("1.3.5");
    const page = await open(t, { "lot.jsonl": whole }, "revoked");
    await inspect(page, "revoked", "lot-revoked");
    assert.equal(await textOf(page, ".verdict h1"), "1 of 60 records revoked");
    assert.match(await textOf(page, "#extent"), /All 60 records .* anchor 2 of 3\. The publisher has anchored more since.*1 record revoked: 1\.3\.5\./s);
  });

  await t.test("records without a time are drawn by their anchors", async (t) => {
    for (const kg of [1, 2]) {
      await log.append("scale", [{ kg }]).publish();
      await chain.rpc("evm_increaseTime", 60);
    }
    const page = await open(t, { "lot.jsonl": log.dossier({ show: ({ stream }) => stream === "scale" }) }, "valid");
    assert.match(await textOf(page, "#chart"), /time of each record's anchor/);
  });

  await t.test("hostile text stays text, and vast records are cut", async (t) => {
    const markup = "<img src=x onerror=alert(1)></script><b>";
    const wide = Object.fromEntries(range(0, 5000).map((n) => [`c${n}`, n]));
    const records = [{ [markup]: `${markup}\u202e`, "=A1": "=1+1", n: 1e308 }, { long: "x".repeat(300_000), n: -1e308 }, { n: 0, ...wide }, "[[[7]]]"];
    await log.append(`${markup}\u202e`, records).publish();
    const page = await open(t, { "lot.jsonl": log.dossier({ show: ({ stream }) => stream.startsWith(markup) }) }, "valid", PHONE);
    await photograph(page, "lot-hostile");
    await assertAccessible(page);
    const text = await textOf(page);
    assert.ok(text.includes(`${markup}\\u202e`) && !text.includes("\u202e"));
    assert.match(text, /Only the first 30 columns.*299880 more characters/s);
    assert.equal(await page.locator("main img:not(#qr), main b, main script").count(), 0);
    assert.doesNotMatch(await page.locator("#chart").innerHTML(), /NaN|Infinity/);
    const csv = await saved(page, "#download-csv");
    assert.ok(csv.includes(`${markup}\\u202e`) && !csv.includes("\u202e"));
    assert.ok(csv.includes(",'=A1,") && csv.includes(",'=1+1,") && csv.includes('""c4999"":4999'));
  });

  await t.test("a long lot is paged, keeps its spike, and prints up to a stated limit", async (t) => {
    await log.append("long", range(0, 2100).map((n) => ({ ts: 1_770_000_000 + n, v: n === 1234 ? 99 : n % 2 }))).publish();
    const page = await open(t, { "lot.jsonl": log.dossier({ show: ({ stream }) => stream === "long" }) }, "valid");
    assert.equal(await textOf(page, "#position"), "1 to 25 of 2,100");
    const heights = await page.locator(".plot polyline").evaluate((line) => [...line.points].map(({ y }) => y));
    assert.ok(heights.length <= 1200 && Math.min(...heights) === 1, `${heights.length} points up to ${Math.min(...heights)}`);
    await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
    assert.equal(await page.locator("#table tbody tr").count(), 2000);
    assert.match(await textOf(page, "#table-limits"), /first 2,000 of 2,100 records are printed/);
  });

  await t.test("a receipt that contradicts the dossier takes the tick away", async (t) => {
    log.append("scale", [{ kg: 3 }], (log.streams[log.streams.length] = { name: "scale", segments: [] }));
    await log.publish();
    const twin = `${2 * log.streams.length - 1}.1.1`;
    const dossier = log.dossier({ show: ({ stream, index }) => stream === "scale" && index !== twin });
    const page = await open(t, { "lot.jsonl": dossier, "dispatch.json": log.receipt(twin) }, "contradicted");
    assert.match((await summaryOf(page))["Whole?"], /contradict/);
  });
});
