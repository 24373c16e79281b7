// Partial records, narrowing and SHA-256 records on the verification page, in Chromium.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import test from "node:test";
import { parseReceipt } from "../../web/lib/index.js";
import { BareDigest, ByField, TestLog, startChain } from "./dossier-support.js";
import { DESKTOP, PHONE, columnOf, drop, inspect, photograph, reaches, saved, siteOf, startStaticHost, summaryOf, textOf, upload } from "./page-support.js";
import { launchBrowser, newPage } from "./support.js";

const MARKUP = "<img src=x onerror=alert(1)>";
const NOTES = [MARKUP, "", undefined, "[not shown]"];
const reading = (n) => ({ lot: "A-17", note: NOTES[n], price: "12.50", supplier: "Farm 4", temp_c: `${4 + n}.5`, time: `2026-03-04T1${n}:00:00Z` });
const byField = (value) => new ByField(JSON.parse(JSON.stringify(value)));
const REPORT = "%PDF a report";
const SHA256 = createHash("sha256").update(REPORT).digest("hex");
const cellsOf = (page) => page.locator(".record tr").evaluateAll((rows) => rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(": ")));

test("fields on the page", async (t) => {
  const browser = await launchBrowser(t);
  const chain = await startChain(t);
  const url = await startStaticHost(t, siteOf(chain));
  const log = new TestLog(chain).append("A-17", [0, 1, 2, 3, 4, 5].map((n) => byField(reading(n))));
  await log.append("papers", [{ name: "report.pdf", sha256: SHA256 }]).append("mistakes", [new BareDigest(`0x${SHA256}`)]).publish();
  const open = async (t, files, status, options = DESKTOP, prepare = () => {}) => {
    const page = await newPage(t, browser, options);
    await prepare(page);
    await page.goto(url);
    await drop(page, files);
    await reaches(page, status);
    return page;
  };

  await t.test("a partial receipt shows its fields among the hidden ones, and compares with no file", async (t) => {
    const partial = log.receipt("1.1.1", ["note", "temp_c"]);
    const page = await open(t, { "part.json": partial }, "valid", PHONE);
    await inspect(page, "valid", "partial-phone");
    assert.equal(await textOf(page, "h1:visible"), "Shown fields certified");
    assert.match((await summaryOf(page)).What, /^2 of the 6 fields of a record of stream A-17/);
    assert.deepEqual(await cellsOf(page), ["Field 1: hidden", `note: ${MARKUP}`, "Fields 3 to 4: hidden", "temp_c: 4.5", "Field 6: hidden"]);
    assert.match(await textOf(page, "#record"), /4 of its 6 fields are hidden/);
    assert.equal(await page.isVisible("#narrow-warning"), false);
    await page.getByLabel("temp_c 4.5").check();
    assert.deepEqual(parseReceipt(await saved(page, "#narrow-download")), parseReceipt(log.receipt("1.1.1", ["temp_c"])));

    await page.setInputFiles("#record-file", upload("row.json", JSON.stringify(reading(0))));
    await reaches(page, "file_uncompared");
    assert.match(await textOf(page, "#record"), /row\.json cannot be compared with a record that shows only some fields/);

    await drop(page, { "edited.json": partial.replace("4.5", "3.5") });
    await reaches(page, "record_edited");
    assert.equal(await page.isVisible("#narrow"), false);
    await drop(page, { "damaged.json": partial.replace('[\\"note\\"]', "{").replace('"index":[9]', '"index":[]') });
    await reaches(page, "proof_malformed");
  });

  await t.test("the holder of a whole receipt ticks fields, and nothing is sent", async (t) => {
    const page = await open(t, { "whole.json": log.receipt("1.1.3"), "rows.jsonl": `${JSON.stringify(reading(1))}\n` }, "valid");
    assert.equal(await textOf(page, "h1:visible"), "Certified");
    assert.match(await textOf(page, "#record"), /rows\.jsonl matches as canonical text/);
    assert.match(await textOf(page, "#narrow"), /This receipt and its link disclose every field/);
    assert.ok(await page.isDisabled("#narrow-download"));
    const requests = [];
    page.on("request", (request) => request.url().startsWith("http") && requests.push(request.url()));
    for (const name of ["time", "temp_c"]) await page.getByRole("checkbox", { name }).check();
    assert.equal(await textOf(page, "#narrow-count"), "It will show 2 of 6 fields.");
    await inspect(page, "valid", "narrowing");
    const narrowed = await saved(page, "#narrow-download");
    assert.deepEqual(JSON.parse(narrowed), JSON.parse(log.receipt("1.1.3", ["temp_c", "time"])));
    assert.deepEqual(requests, []);

    // The true file must not take the blame for an edited receipt.
    await drop(page, { "whole.json": log.receipt("1.1.3").replace("12.50", "1"), "rows.jsonl": JSON.stringify(reading(1)) });
    await reaches(page, "record_edited");
  });

  await t.test("a lot tells a cell that is not shown from an empty or absent one, and is whole only for named fields", async (t) => {
    const forms = { "1.1.1": ["temp_c", "time"], "1.1.9": ["temp_c", "time"], "1.1.11": ["time"] };
    const page = await open(t, { "lot.jsonl": log.dossier({ show: ({ index, stream }) => stream === "A-17" && (forms[index] ?? true) }) }, "valid");
    await inspect(page, "valid", "partial-lot");
    const { What, "Whole?": whole } = await summaryOf(page);
    assert.equal(What, "6 records of stream A-17, 3 shown only in part");
    assert.match(whole, /^None is missing as of .*, but some are shown only in part$/);
    assert.deepEqual(await columnOf(page, "note"), ["not shown", "", "", "[not shown]", "not shown", "not shown"]);
    assert.deepEqual(await columnOf(page, "Hidden fields"), ["4 of 6", "none", "none", "none", "3 of 5", "4 of 5"]);
    assert.deepEqual((await columnOf(page, "Standing")).slice(0, 2), ["Certified part", "Certified"]);
    assert.match(await textOf(page, "#chart"), /1 record with hidden fields cannot be drawn.*Lowest 4\.5.*Highest 8\.5/s);
    const csv = (await saved(page, "#download-csv")).split("\r\n");
    assert.match(csv[0], /rootseal_hidden_fields,time,temp_c,price,lot,note,supplier,rootseal_text$/);
    assert.match(csv[1], /"Certified part".*,4,2026-03-04T10:00:00Z,4\.5(,"\[not shown\]"){4},$/);
    assert.match(csv[4], /,0,2026-03-04T13:00:00Z,7\.5,12\.50,A-17,"'\[not shown\]","Farm 4",$/);

    const need = async (names, words) => {
      await page.fill("#need-names", names);
      await page.press("#need-names", "Enter");
      await page.locator("#extent").getByText(words).waitFor();
      return (await summaryOf(page))["Whole?"];
    };
    assert.match(await need("time, temp_c", "Not showing all of time, temp_c: 1.1.11."), /but not every record shows time, temp_c$/);
    assert.match(await need("time", "Complete for your fields"), /^Yes for time, all/);
    await page.setViewportSize(PHONE.viewport);
    await inspect(page, "valid", "partial-lot-phone");
    await page.setViewportSize(DESKTOP.viewport);
    await page.emulateMedia({ media: "print" });
    await photograph(page, "partial-lot-paper");
    assert.match(await textOf(page), /Shown fields certified.*Yes for time.*may be one of them, or the record may lack it.*not shown/s);
    assert.equal(await page.isVisible("#need"), false);
    await page.emulateMedia({ media: "screen" });

    await page.getByRole("button", { name: "1.1.11", exact: true }).click();
    assert.deepEqual(await cellsOf(page), ["Fields 1 to 4: hidden", "time: 2026-03-04T15:00:00Z"]);
    assert.deepEqual(parseReceipt(await saved(page, "#download")), parseReceipt(log.receipt("1.1.11", ["time"])));
  });

  await t.test("a file is compared with a SHA-256 record, also where the browser has no crypto.subtle", async (t) => {
    const withoutSubtle = (page) => page.addInitScript(() => delete Crypto.prototype.subtle);
    const page = await open(t, { "receipt.json": log.receipt("3.1.1"), "renamed.pdf": REPORT }, "valid", PHONE, withoutSubtle);
    assert.equal(await page.evaluate(() => crypto.subtle), undefined);
    await inspect(page, "valid", "sha256-phone");
    assert.match((await summaryOf(page)).What, /renamed\.pdf has the SHA-256 that it states\. The name was not compared/);
    await page.setInputFiles("#record-file", upload("report.pdf", "%PDF edited"));
    await reaches(page, "file_differs");
    assert.match(await textOf(page, "#record"), /does not have the SHA-256 that this record states/);

    const lot = await open(t, { "lot.jsonl": log.dossier(), "report.pdf": REPORT }, "valid");
    assert.match(await textOf(lot, "#comparisons"), /report\.pdf matches record 3\.1\.1 by its SHA-256/);
    await drop(lot, { "receipt.json": log.receipt("5.1.1"), "report.pdf": REPORT });
    await inspect(lot, "file_mistaken");
    assert.match(await textOf(lot), /Its SHA-256 was recorded as a digest.*rootseal add --sha256/s);
  });
});
