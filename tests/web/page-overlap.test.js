// Proofs that repeat each other, outgrow each other or show only a part, on the verification page.

import assert from "node:assert/strict";
import { join } from "node:path";
import test from "node:test";
import { TestLog, startChain } from "./dossier-support.js";
import { PHONE, columnOf, drop, inspect, reaches, saved, siteOf, startStaticHost, summaryOf, textOf } from "./page-support.js";
import { launchBrowser, newPage } from "./support.js";

const readings = (...temps) => temps.map((temp) => ({ lot: "A-17", temp }));
const inLot = ({ stream }) => stream === "A-17";
const ACCUSES = /disagree|contradict/i;

test("overlapping and partial proofs on the page", async (t) => {
  const browser = await launchBrowser(t);
  const chain = await startChain(t);
  const url = await startStaticHost(t, siteOf(chain));
  const log = new TestLog(chain);
  await log.append("A-17", readings(4, 5, 9, 3)).append("papers", [Buffer.from("deed"), Buffer.from("permit")]).publish();
  const older = log.dossier({ show: inLot });
  const receipts = (...indexes) => indexes.map((index) => log.receipt(index)).join("\n");
  const open = async (t, files, status) => {
    const page = await newPage(t, browser, PHONE);
    await page.goto(url);
    await drop(page, files);
    await reaches(page, status);
    return page;
  };

  await t.test("a repeated receipt counts once everywhere", async (t) => {
    const page = await open(t, { "all.jsonl": receipts("1.1.1", "1.1.3", "1.1.3", "1.1.7") }, "valid");
    await inspect(page, "valid", "repeats");
    assert.match((await summaryOf(page)).What, /^3 records of stream A-17\s+1 repeat is not counted/);
    assert.match(await page.locator(".plot").getAttribute("aria-label"), /: 3 values/);
    assert.equal((await saved(page, "#download-csv")).match(/Certified/g).length, 3);
    await page.locator("#table thead").getByRole("button", { name: "temp" }).click();
    assert.deepEqual(await columnOf(page, "Record"), ["1.1.7", "1.1.1", "1.1.3"]);
    await page.getByRole("button", { name: "1.1.7" }).click();
    assert.match(await textOf(page, "#record"), /index 1\.1\.7.*temp\s+3/s);
  });

  await t.test("receipts add nothing to their dossier, but an edited copy shows", async (t) => {
    const page = await open(t, { "lot.jsonl": older, "some.jsonl": receipts("1.1.1", "1.1.5") }, "valid");
    assert.match((await summaryOf(page)).What, /^4 records.*2 repeats are not counted/s);
    await drop(page, { "lot.jsonl": older, "one.json": receipts("1.1.5").replace(":9}", ":4}") });
    await reaches(page, "record_edited");
    assert.deepEqual(await columnOf(page, "Standing"), ["Edited", ...Array(4).fill("Certified")]);
  });

  await t.test("digests are present, not missing", async (t) => {
    const page = await open(t, { "papers.jsonl": log.dossier({ show: (record) => !inLot(record) }) }, "valid");
    await inspect(page, "valid", "digests");
    const summary = await summaryOf(page);
    assert.equal(summary.What, "2 records of stream papers, 2 only as digests");
    assert.match(summary["Whole?"], /^None is missing .* Add your files/);
    assert.match(await textOf(page, "[data-completeness=gaps]"), /All 2 records .* 2 only as digests\. .*add the file/);
    assert.doesNotMatch(await textOf(page), /left out|selected|had others/);
  });

  await log.append("A-17", readings(6, 7)).publish();
  const newer = log.dossier({ show: inLot });

  await t.test("a later receipt shows growth, and accuses nobody", async (t) => {
    const page = await open(t, { "lot.jsonl": older, "later.json": receipts("1.3.1") }, "contradicted");
    await inspect(page, "contradicted", "grown");
    assert.match(await textOf(page, "#verdict"), /This dossier is older, and the lot has had more records since/);
    assert.doesNotMatch(await textOf(page), ACCUSES);
  });

  await t.test("the newer of two dossiers speaks for the lot, if it is whole", async (t) => {
    for (const [a, b] of [[older, newer], [newer, older]]) {
      const page = await open(t, { "a.jsonl": a, "b.jsonl": b }, "valid");
      const summary = await summaryOf(page);
      assert.match(summary.What, /^6 records.*4 repeats/s);
      assert.match(summary["Whole?"], /^Yes/);
      assert.match(await textOf(page, ".streams"), /^Complete All 6 records[^\n]*$/);
      assert.equal((await textOf(page, "#evidence")).match(/Covering root/g).length, 1);
      if (process.env.ROOTSEAL_SCREENSHOTS) await page.pdf({ format: "A4", path: join(process.env.ROOTSEAL_SCREENSHOTS, "two-dossiers.pdf") });
    }
    const page = await open(t, { "a.jsonl": older, "b.jsonl": log.dossier({ show: ({ index }) => index === "1.3.1" }) }, "contradicted");
    assert.doesNotMatch(await textOf(page), ACCUSES);
  });

  await t.test("a fixed share of a lot that has grown is its first part", async (t) => {
    const page = await open(t, { "lot.jsonl": log.dossier({ show: ({ index }) => index.startsWith("1.1.") }) }, "valid");
    await inspect(page, "valid", "first-part");
    assert.match((await summaryOf(page))["Whole?"], /^The first part: the lot has later records/);
    assert.match(await textOf(page, "#extent"), /The first 4 records .*Later, and not here: segment 1\.3\./s);
  });

  await t.test("a newer dossier does not excuse a rewritten lot", async (t) => {
    log.streams = [];
    await log.append("A-17", readings(4, 5, 3)).append("A-17", readings(6)).publish();
    const page = await open(t, { "a.jsonl": older, "b.jsonl": log.dossier() }, "contradicted");
    assert.match(await textOf(page, "#verdict"), /proofs disagree.*contradict each other/s);
  });
});
