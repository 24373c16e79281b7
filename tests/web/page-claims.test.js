// The verification page says what it checked, and no more.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { NO_SERVICE, columnOf, drop, inspect, reaches, saved, startStaticHost, summaryOf, textOf, trust } from "./page-support.js";
import { startScriptedNode } from "./scripted-node.js";
import { ROOT, launchBrowser, newPage } from "./support.js";

const { now, receipts, answers } = JSON.parse(readFileSync(join(ROOT, "tests/vectors/nodes.json"), "utf8"));
const [TREE, SINGLE] = [receipts.tree, receipts.single].map((receipt) => JSON.stringify(receipt));
const ROW = '{ "n": "é" }';

test("what the verification page claims", async (t) => {
  const browser = await launchBrowser(t);
  const [url, rpc] = [await startStaticHost(t), await startScriptedNode(t, answers)];
  async function open(t, text, clock = now) {
    const page = await newPage(t, browser, { allow: NO_SERVICE });
    await page.addInitScript((seconds) => (Date.now = () => seconds * 1000), clock);
    await page.goto(url);
    await drop(page, { "receipts.json": text });
    await reaches(page, "no_node");
    await trust(page, { rpc });
    await reaches(page, "valid");
    return page;
  }

  await t.test("it names the block, and warns if that is old", async (t) => {
    for (const text of [TREE, `${TREE}\n${TREE}`]) {
      const fresh = await textOf(await open(t, text));
      assert.match(fresh, /At block 100 of/);
      assert.doesNotMatch(fresh, /block is old/);
      assert.match(await textOf(await open(t, text, now + 30 * 86_400), "#caveats"), /block is old\. It is block 100, .* later revocation would not show/);
    }
  });

  await t.test("a single receipt's stream and index are unproved everywhere", async (t) => {
    const one = await open(t, SINGLE);
    assert.match(await textOf(one), /Stream s \(unproved\), index 1\.1\.3 \(unproved\)/);
    assert.doesNotMatch((await summaryOf(one)).What, /stream/);
    const many = await open(t, `${TREE}\n${SINGLE}`);
    assert.deepEqual(await columnOf(many, "Record"), ["1", "1.1.3 (unproved)"]);
    assert.match(await saved(many, "#download-csv"), /\n1,s,Certified.*\r\n"1\.1\.3 \(unproved\)",,Certified/);
  });

  await t.test("it looks for the row, and says what else the file holds", async (t) => {
    const page = await open(t, TREE);
    const cases = [
      ["rows.jsonl", `{"n":1}\r\n\r\n${ROW}\r\n{"n":2}\r\n`, "valid", /1 row that matches as canonical text: line 3\. .* 2 other rows, not certified by this: line 1, line 4/],
      ["noted.jsonl", `CORRECTION: retested and passed\n${ROW}`, "valid", /line 2\. .* 1 other row, not certified by this: line 1/],
      ["twice.json", `[${ROW},${ROW}]`, "valid", /element 1\. .* 1 other row, not certified by this: element 2/],
      ["events.json", `{"note":"passed","body":{"list":[${ROW}]}}`, "valid", /element 1 of \/body\/list\. The rest of the document is not certified/],
      ["alone.json", `[${ROW}]`, "valid", /element 1\. The file holds nothing else/],
      ["others.jsonl", '{"n":1}\n{"n":2}', "file_differs", /No row matches either, of 2/],
      ["damaged.jsonl", '{"n":1}\n{"n":', "file_unsearched", /Some of its rows are not JSON/],
      ["table.csv", "n\na\né\n", "file_unsearched", /rootseal verify --record[^]*Its rows, if it has any, were not compared/],
    ];
    for (const [name, content, status, words] of cases) {
      await drop(page, { [name]: content });
      await page.locator("#record-body").getByText(name).waitFor();
      await reaches(page, status);
      assert.match(await textOf(page), words);
      assert.equal("Your file" in (await summaryOf(page)), status === "valid" && name !== "alone.json", name);
    }
    await inspect(page, "file_unsearched");
    assert.doesNotMatch(await textOf(page), /edited/);
  });
});
