// Share links and lot.html, from the real service and command line, in Chromium.

import assert from "node:assert/strict";
import { readFile } from "node:fs/promises";
import { join } from "node:path";
import test from "node:test";
import { setTimeout } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { startProxy } from "./dossier-support.js";
import { DESKTOP, PHONE, columnOf, inspect, reaches, saved, summaryOf, textOf } from "./page-support.js";
import { ANVIL_KEY, ROOT, launchBrowser, newPage, newStore, readQrCode, startAnvil, startServer } from "./support.js";

test("a lot from the service", async (t) => {
  const browser = await launchBrowser(t);
  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  await store.cli("init", "--rpc", anvil.url);
  await store.cli("config", "--name", "Alpine Dairy");
  await store.cli("add", join(ROOT, "examples/cold-chain.csv"), "--stream-column", "lot");
  const server = await startServer(t, { store });
  const share = async (...args) => (await store.cli("share", "create", ...args)).json.id;

  await t.test("a scanned link turns from pending to certified through the relay, and grows", async (t) => {
    const link = `${server.url}/s/${await share("--stream", "A-17", "--growing")}`;
    const page = await newPage(t, browser, PHONE);
    await page.goto(link);
    await inspect(page, "share_pending");
    await server.api("POST", "v1/publish");
    await inspect(page, "valid", "share-phone");
    const { Who, What } = await summaryOf(page);
    assert.equal(Who, `Recorded by Alpine Dairy, as stated by ${new URL(link).host}`);
    assert.match(What, /^50 records of stream A-17\s+lot A-17\s+product Yoghurt\s+shipment SH-1041$/);
    assert.match(await textOf(page, "#caveats"), /This link grows with the lot\..*unproved.*the operator's relay/s);
    assert.equal(await readQrCode(page.locator("#qr")), link);

    const { id } = await server.api("POST", "v1/streams/A-17/records", { lot: "A-17", note: "</script><!-- &amp; &lt;" });
    await page.click("#refresh");
    await page.getByText("1 more record waits to be certified").waitFor();
    await server.api("POST", "v1/publish");
    while ((await server.api("GET", `v1/receipts/${id}`)).status === "pending") await setTimeout(50);
    await page.click("#refresh");
    await page.getByText("All 51 records").waitFor();
  });

  await t.test("cut, withdrawn and erased links get plain words", async (t) => {
    const page = await newPage(t, browser, { ...PHONE, allow: [/4(04|10).*v1\/shares/] });
    const [withdrawn, erased] = [await share("--stream", "A-18"), await share("3.1.1")];
    await store.cli("share", "withdraw", withdrawn);
    await store.cli("forget", "3.1.1", "--yes");
    for (const [id, status] of [[withdrawn.slice(0, 20), "share_cut"], [withdrawn, "share_unknown"], [erased, "share_forgotten"]]) {
      await page.goto(`${server.url}/#share=${id}`);
      await inspect(page, status);
      assert.equal(await page.isVisible("#keep"), false);
    }
  });

  await t.test("lot.html previews from disk, asks no one unbidden, and never turns green", async (t) => {
    const sender = await startProxy(t, anvil);
    await store.cli("config", "--public-url", sender.url);
    await store.cli("dossier", "--stream", "A-17", "--out", "lot.html");
    await store.cli("dossier", "--stream", "A-17", "--out", "lot.jsonl");
    const page = await newPage(t, browser, DESKTOP);
    const requests = [];
    page.on("request", (request) => request.url().startsWith("http") && requests.push(request.url()));
    await page.goto(pathToFileURL(join(store.dir, "lot.html")).href);
    await inspect(page, "preview");
    assert.match(await textOf(page), /a preview, made of the sender's code.*does not vouch for these values/s);
    assert.deepEqual(new Set(await columnOf(page, "Standing")), new Set(["Not checked"]));
    assert.equal(await saved(page, "#download-lot"), await readFile(join(store.dir, "lot.jsonl"), "utf8"));
    assert.deepEqual(requests, []);

    await page.getByRole("button", { name: `Ask the sender's node, ${new URL(sender.url).host}` }).click();
    await page.setViewportSize(PHONE.viewport);
    await inspect(page, "preview_valid");
    assert.match(await textOf(page, "#caveats"), /The sender's node answered/);
    assert.equal(await page.locator("main .good").count(), 0);
    await page.fill("#preview-rpc", anvil.url);
    await page.press("#preview-rpc", "Enter");
    await page.getByText(`Node: ${new URL(anvil.url).host}, your choice`).waitFor();
    await page.getByRole("button", { name: "1.1.1", exact: true }).click();
    await page.locator("#record").waitFor();
    assert.equal(await page.locator("main .good").count(), 0);
    await page.click("#back");
    await page.locator("#rows").waitFor();

    await page.goto(server.url);
    await page.setInputFiles("#receipt-file", join(store.dir, "lot.html"));
    await reaches(page, "valid");
    assert.match((await summaryOf(page)).What, /^51 records/);
  });
});
