// Field disclosure from the operator's page to a visitor's, through the real service.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { PHONE, inspect, signIn, startBoth } from "./attendance-support.js";
import { columnOf, reaches, saved, summaryOf, textOf, upload } from "./page-support.js";
import { newPage } from "./support.js";

const READINGS = "lot,price,temp_c,time\nL-7,12.50,4.5,2026-03-04T10:00Z\nL-7,12.75,7.7,2026-03-04T11:00Z\n";
const button = (page, name) => page.getByRole("button", { name, exact: true });

test("a temperature is shared without the price", async (t) => {
  const { server, browser } = await startBoth(t);
  const page = await newPage(t, browser, { allow: [/status of 400/] });
  await signIn(page, server);
  await page.getByLabel("File to add").setInputFiles(upload("readings.csv", READINGS));
  await page.getByLabel("Field by field").check();
  await button(page, "Add 2 records").click();
  await page.getByText("Added 2 records from readings.csv.").waitFor();
  await button(page, "Certify now").click();
  await page.getByRole("heading", { name: "Everything is certified" }).waitFor();

  await page.getByLabel("Value", { exact: true }).fill("L-7");
  await page.keyboard.press("Enter");
  await page.getByLabel("Fields to show").fill("time, temperature");
  assert.equal(await page.locator("#records").getByText("field by field").count(), 2);
  await button(page, "Download dossier").click();
  await page.locator("#found-outcome").getByText(/temperature.*temp_c/).waitFor();
  await page.getByLabel("Fields to show").fill("time, temp_c");
  const [dossier, lotPage] = [await saved(page, "#download-jsonl"), await saved(page, "#download-html")];
  await button(page, "Share these").click();
  assert.equal(await textOf(page, "#share-shows"), "It shows only time, temp_c.");
  await inspect(page, "operator-fields");
  await page.setViewportSize(PHONE.viewport);
  await inspect(page, "operator-fields-phone");
  await button(page, "Make the link").click();
  const link = await page.getByRole("dialog").getByRole("link").textContent();
  assert.match(await textOf(page, "#tag-shows"), /only time, temp_c/);
  const [{ id }] = await server.api("GET", "v1/shares");
  for (const text of [dossier, await (await fetch(`${server.url}/v1/shares/${id}/dossier`)).text()]) {
    assert.match(text, /temp_c/);
    assert.doesNotMatch(text, /price|12\.50|L-7/);
  }

  writeFileSync(join(server.dir, "lot.html"), lotPage);
  for (const [url, status] of [[link, "valid"], [pathToFileURL(join(server.dir, "lot.html")).href, "preview"]]) {
    await page.goto(url);
    await reaches(page, status);
    assert.match((await summaryOf(page)).What, /2 records of stream default, 2 shown only in part/);
    assert.deepEqual([await columnOf(page, "temp_c"), await columnOf(page, "Hidden fields")], [["4.5", "7.7"], ["2 of 4", "2 of 4"]]);
  }

  const { records } = await server.api("GET", "v1/records");
  await page.goto(records[0].url);
  await reaches(page, "valid");
  assert.match(await textOf(page, "#keep"), /can see this record, with every field/);
  await page.getByRole("checkbox", { name: "temp_c" }).check();
  const narrowed = await saved(page, "#narrow-download");
  assert.ok(!narrowed.includes(records[0].id), "the narrowed receipt has the link");
  writeFileSync(join(server.dir, "part.json"), narrowed);
  await server.cli("verify", "part.json");
});

test("an upload says what it leaves out, and a refusal keeps its lines", async (t) => {
  const { server, browser } = await startBoth(t);
  const page = await newPage(t, browser, { ...PHONE, allow: [/status of 400/] });
  await signIn(page, server);
  await page.getByLabel("File to add").setInputFiles(upload("bare.csv", "2026-03-04 10:00,4.5\n2026-03-04 10:10,4.6\n2026-03-04 10:20,4.7\n"));
  await page.locator("#upload-problem p").waitFor();
  assert.match(await textOf(page, "#upload-problem"), /\n.*2026-03-04 10:00,4\.5\n/);

  await page.locator("#upload-reading summary").click();
  await page.locator("#upload").getByLabel("Columns", { exact: true }).fill("time,temp_c");
  await page.locator("#upload").getByLabel("Lines", { exact: true }).fill("2-3");
  await page.locator("#preview").getByText("left out, and so not certified: line 1.").waitFor();
  await inspect(page, "operator-left-out");
  await page.getByLabel("With the file").check();
  await page.locator("#preview").getByText("covered only by the file's own bytes: line 1.").waitFor();
  await page.locator("#preview").getByRole("button").click();
  await page.locator("#upload-outcome").getByText(/^Added 3 records from bare\.csv\..*own bytes: line 1\./).waitFor();
});
