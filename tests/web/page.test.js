// Single receipts on the verification page, in Chromium.

import assert from "node:assert/strict";
import { writeFile } from "node:fs/promises";
import { join } from "node:path";
import test from "node:test";
import { pathToFileURL } from "node:url";
import { startChain } from "./dossier-support.js";
import {
  DESKTOP, NO_SERVICE, PHONE, STATEMENT, drop, inspect, photograph, reaches, saved, startStaticHost, statementOf, summaryOf, textOf, trust, upload,
} from "./page-support.js";
import { ANVIL_KEY, ROOT, assertAccessible, launchBrowser, newPage, newStore, readQrCode, startAnvil, startServer } from "./support.js";

const OTHER = `0x${"12".repeat(20)}`;
const READING = '{"lot":"A-17","product":"Vaccine, 40 trays","celsius":4.5,"sensor":{"id":"T-204","nanos":1766208245123456789}}';

test("the verification page", async (t) => {
  const browser = await launchBrowser(t);
  const server = await startServer(t);
  const post = (stream, record) => server.api("POST", `v1/streams/${encodeURIComponent(stream)}/records`, record);

  await t.test("a link turns from pending to certified, and each state has its own look", async (t) => {
    await post("doors", "{}");
    for (let n = 0; n < 5; n++) await post("cold-chain", { n });
    const { id, index } = await post("cold-chain", READING);
    const page = await newPage(t, browser, { ...PHONE, allow: [/ERR_FAILED.*\/rpc/] });
    await page.goto(`${server.url}/r/${id}`);
    const icons = [await inspect(page, "pending")];
    assert.match(await textOf(page), /Keep this link/);
    assert.equal(await readQrCode(page.locator("#qr")), `${server.url}/r/${id}`);

    await server.api("POST", "v1/publish");
    icons.push(await inspect(page, "valid", "valid-phone"));
    const { Who, What, When } = await summaryOf(page);
    assert.equal(Who, `Recorded by the publisher of ${new URL(server.url).host}, as stated by that site`);
    assert.match(`${What} ${When}`, /^A record of stream cold-chain\s+lot A-17\s+product Vaccine.* Existed by /s);
    const receipt = await server.api("GET", `v1/receipts/${id}`);
    for (const words of ["1766208245123456789", "proves nothing to others", "the operator's", receipt.anchor.publisher]) {
      assert.ok((await textOf(page)).includes(words), words);
    }
    assert.equal(await page.locator(".path .sibling").count(), receipt.proof.siblings.length);
    assert.deepEqual(JSON.parse(await saved(page, "#download")), receipt);

    await page.setViewportSize(DESKTOP.viewport);
    await inspect(page, "valid");
    await page.emulateMedia({ media: "print" });
    assert.deepEqual([await page.isVisible("#download"), await page.isVisible("#qr"), await page.isVisible("#caveats .notice.warn")], [false, true, true]);
    await page.emulateMedia({ media: "screen", colorScheme: "dark" });

    await page.route("**/rpc", (route) => route.abort());
    await page.reload();
    icons.push(await inspect(page, "unreachable"));
    await server.cli("revoke", index);
    await page.unroute("**/rpc");
    icons.push(await inspect(page, "revoked"));
    await drop(page, { "receipt.json": JSON.stringify({ ...receipt, record: receipt.record.replace("4.5", "3.5") }) });
    icons.push(await inspect(page, "record_edited"));
    assert.equal(new Set(icons).size, 5);
    assert.equal(await page.isVisible("#keep"), false);
  });

  await t.test("markup stays text, and a huge record is cut", async (t) => {
    const markup = "<img src=x onerror=alert(1)><b>";
    const { id } = await post(markup, { [markup]: `${markup}\u202e`, long: "x".repeat(50_000), many: Array(5000).fill(0) });
    await server.api("POST", "v1/publish");
    const page = await newPage(t, browser, PHONE);
    await page.goto(`${server.url}/r/${id}`);
    await reaches(page, "valid");
    const text = await textOf(page, "#record");
    assert.equal(text.split(markup).length - 1, 3);
    assert.match(text, /\\u202e.*48000 more characters.*There is more/s);
    assert.equal(await page.locator("#record img, #record b").count(), 0);
    assert.equal(await page.locator("#record tr").count(), 201);
    assert.equal(await page.evaluate(() => document.documentElement.scrollWidth), 360);
  });

  await t.test("a bad link and a file that is no receipt are explained", async (t) => {
    const page = await newPage(t, browser, { ...DESKTOP, allow: [/404.*v1\/receipts/] });
    const { id } = await post("doors", "{}");
    await page.goto(`${server.url}/#id=${id.slice(0, -8)}00000000`);
    await reaches(page, "unknown_link");
    await page.click("#another");
    await page.setInputFiles("#receipt-file", upload("photo.jpg", [0xff, 0xd8, 0xff]));
    await inspect(page, "unreadable");
  });

  await t.test("a file that is chosen before the script has loaded is checked", async (t) => {
    const page = await newPage(t, browser, DESKTOP);
    let hold;
    const script = new Promise((resolve) => (hold = resolve));
    await page.route("**/ui/verify/main.js", (route) => hold(route));
    await page.goto(server.url, { waitUntil: "commit" });
    await page.setInputFiles("#receipt-file", upload("photo.jpg", [0xff, 0xd8, 0xff]));
    await (await script).continue();
    await reaches(page, "unreadable");
  });

  await t.test("opened from disk, it says why it cannot run and what to do", async (t) => {
    const page = await newPage(t, browser, { ...DESKTOP, allow: [/CORS/, /ERR_FAILED.*\.js$/] });
    await page.goto(pathToFileURL(join(ROOT, "web/index.html")).href);
    await page.getByText(/Opened from disk, it cannot run.*http\.server/).waitFor();
    await photograph(page, "from-disk");
    await page.goto(server.url);
    assert.equal(await page.locator("#stalled").count(), 0);
  });

  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  await writeFile(join(store.dir, "deed.pdf"), "the deed");
  await writeFile(join(store.dir, "reading.json"), READING);
  await store.cli("init", "--rpc", anvil.url);
  await store.cli("certify", "deed.pdf", "reading.json");
  const [deed, reading] = (await store.cli("receipt", "--all")).stdout.trim().split("\n");

  await t.test("it works by keyboard alone on a static host, with the operator gone", async (t) => {
    const page = await newPage(t, browser, { ...DESKTOP, allow: NO_SERVICE });
    const tabTo = async (id) => {
      for (let presses = 0; (await page.evaluate(() => document.activeElement.id)) !== id; presses++) {
        assert.ok(presses < 12, `Tab does not reach #${id}`);
        await page.keyboard.press("Tab");
      }
    };
    await page.goto(`${await startStaticHost(t)}?rpc=${anvil.url}#rpc=${anvil.url}`);
    await assertAccessible(page);
    await photograph(page, "start");
    await tabTo("receipt-text");
    await page.keyboard.insertText(JSON.stringify({ ...JSON.parse(reading), rpc: anvil.url }));
    await page.keyboard.press("Tab");
    await page.keyboard.press("Enter");
    await inspect(page, "no_node");
    await tabTo("rpc");
    await page.keyboard.insertText(anvil.url);
    await page.keyboard.press("Enter");
    await reaches(page, "valid");
    assert.doesNotMatch(await textOf(page), /sandbox|operator/i);

    await page.setInputFiles("#record-file", upload("copy.json", READING));
    await page.getByText("matches as canonical text").waitFor();
    await page.setInputFiles("#record-file", upload("copy.json", READING.replace("789", "788")));
    await reaches(page, "file_differs");
    await page.setInputFiles("#receipt-file", upload("saved.json", Buffer.from(`\uFEFF${deed}`, "utf16le")));
    await page.getByText("Your copy has not been compared").waitFor();
    await drop(page, { "deed.pdf": "the deed", "receipt.json": deed });
    await page.getByText("matches, byte for byte").waitFor();
    await trust(page, { publisher: OTHER });
    await reaches(page, "wrong_publisher");
    await trust(page, { publisher: "", confirmations: "3" });
    await reaches(page, "unconfirmed");
    await anvil.rpc("anvil_mine", 2);
    await reaches(page, "valid");
  });

  await t.test("receipts of the single kind prove no stream, and a row downloads as it came", async (t) => {
    const chain = await startAnvil(t);
    const single = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
    await writeFile(join(single.dir, "rows.jsonl"), '{"n":1}\n{"n":2}\n');
    await single.cli("init", "--rpc", chain.url, "--strategy", "single");
    await single.cli("certify", "rows.jsonl");
    const receipts = (await single.cli("receipt", "--all")).stdout;
    const page = await newPage(t, browser, { ...DESKTOP, allow: NO_SERVICE });
    await page.goto(await startStaticHost(t));
    await trust(page, { rpc: chain.url });
    await drop(page, { "all.jsonl": receipts });
    await reaches(page, "valid");
    assert.equal((await summaryOf(page)).What, "2 records");
    await page.getByRole("button", { name: "1.1.1" }).click();
    assert.deepEqual(JSON.parse(await saved(page, "#download")), JSON.parse(receipts.split("\n")[0]));
  });

  await t.test("a lying server is not believed", async (t) => {
    const real = JSON.parse(reading);
    const withAnchor = (fields) => ({ ...real, status: "valid", anchor: { ...real.anchor, ...fields } });
    const url = await startStaticHost(t, {
      "v1/chain": { chainId: real.anchor.chainId, registry: OTHER, publisher: OTHER, sandbox: false, rpc: anvil.url },
      [STATEMENT]: statementOf(real.anchor),
      "v1/receipts/edited": { ...real, record: "{}" },
      "v1/receipts/registry": withAnchor({ registry: OTHER }),
      "v1/receipts/publisher": withAnchor({ publisher: OTHER, timestamp: 1 }),
      "v1/receipts/backdated": withAnchor({ timestamp: 1 }),
    });
    const page = await newPage(t, browser, { allow: [/404.*qr\.svg/] });
    const lies = { edited: "record_edited", registry: "wrong_registry", publisher: "not_anchored", backdated: "valid" };
    for (const [id, status] of Object.entries(lies)) {
      await page.goto(`${url}#id=${id}`);
      await reaches(page, status);
    }
    assert.match(await textOf(page, "#verdict"), new RegExp(` ${new Date(real.anchor.timestamp * 1000).getUTCFullYear()} `));
    assert.match(await textOf(page), /The operator chose the node/);

    // The operator's chain has the anchor, and the visitor's own node knows better.
    const honest = await startChain(t, ["--timestamp", String(real.anchor.timestamp + 60)]);
    await trust(page, { rpc: honest.url });
    await reaches(page, "not_anchored");
  });
});
