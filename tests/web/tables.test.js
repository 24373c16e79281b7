// The tables of odd files and odd nodes, to which Rust is held too, and the forms in which a receipt may come.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { parseReceipt, readProofFile, verify, verifyAll } from "../../web/lib/index.js";
import { startScriptedNode } from "./scripted-node.js";
import { ROOT } from "./support.js";

const [files, nodes] = ["files", "nodes"].map((name) => JSON.parse(readFileSync(join(ROOT, `tests/vectors/${name}.json`), "utf8")));
/** Without a node, a receipt that holds together is unreachable. */
const KINDS = { unreachable: "receipt", pending: "pending", unreadable: "unreadable", proof_malformed: "malformed" };

for (const { name, text, hex, entries } of files.cases) {
  test(`file: ${name}`, async () => {
    for (const input of text === undefined ? [Buffer.from(hex, "hex")] : [text, Buffer.from(text)]) {
      assert.equal(KINDS[(await verify(input)).status], entries.length === 1 ? entries[0].is : "unreadable");
      if (!entries.length) {
        await assert.rejects(readProofFile(input), /holds no receipt/);
        continue;
      }
      const { rows } = await verifyAll(await readProofFile(input));
      assert.deepEqual(rows.map(({ line, status }) => ({ line, is: KINDS[status] })), entries);
      if (entries.length === 1 && entries[0].is === "receipt") assert.deepEqual(parseReceipt(input), rows[0].receipt());
    }
  });
}

test("nodes", { concurrency: 8 }, async (t) => {
  t.mock.method(Date, "now", () => nodes.now * 1000);
  const check = ({ name, receipt, anchor, confirmations, nodes: scripts, ...expected }) => t.test(name, async (t) => {
    const base = nodes.receipts[receipt];
    const text = JSON.stringify({ ...base, anchor: { ...base.anchor, ...anchor } });
    const all = async (copies, trust) => verifyAll(await readProofFile(`${text}\n`.repeat(copies)), trust);
    for (const judge of [(trust) => verify(text, trust), (trust) => all(1, trust), (trust) => all(8, trust)]) {
      const rpc = await Promise.all(scripts.map((script) => startScriptedNode(t, { ...nodes.answers, ...script })));
      const { status, block } = await judge({ rpc, confirmations });
      assert.deepEqual({ status, ...("block" in expected && { block: Number(block?.number), stale: block?.stale }) }, expected);
    }
  });
  await Promise.all(nodes.cases.map(check));
});

test("a receipt may be an object, a string or any kind of buffer", async (t) => {
  const rpc = await startScriptedNode(t, nodes.answers);
  for (const receipt of Object.values(nodes.receipts)) {
    const text = JSON.stringify(receipt);
    const bytes = new TextEncoder().encode(text);
    const parsed = parseReceipt(text);
    const unproved = receipt.kind && ["stream", "index"];
    for (const input of [receipt, [receipt], parsed, structuredClone(parsed), bytes, bytes.buffer, Buffer.from(`xx${text}`).subarray(2)]) {
      assert.deepEqual(parseReceipt(input), parsed);
      const verdict = await verify(input, { rpc });
      assert.deepEqual([verdict.status, verdict.unproved], ["valid", unproved]);
    }
    assert.deepEqual((await readProofFile(bytes.buffer)).entries[0].unproved, unproved);
  }
});

test("an object is read as strictly as its text, and a number that may be rounded is refused", async () => {
  const { tree } = nodes.receipts;
  const withChain = (chainId) => ({ ...tree, anchor: { ...tree.anchor, chainId } });
  for (const chainId of ["1", 1.5, -1, -0, NaN, 2n ** 64n]) assert.equal((await verify(withChain(chainId))).status, "proof_malformed");
  assert.throws(() => parseReceipt(withChain(2 ** 53)), { status: "unreadable", message: /`anchor.chainId` .* may have rounded it/ });
  assert.equal(parseReceipt(withChain(2n ** 53n + 1n)).anchor.chainId, 2n ** 53n + 1n);
  const roomy = { ...tree, nanos: 2 ** 60 };
  roomy.self = roomy;
  assert.deepEqual(parseReceipt(roomy), parseReceipt(tree));
  for (const input of [null, undefined, 7, {}, [], [tree, tree], { ...tree, version: 2 }, { ...tree, version: undefined }]) {
    assert.equal((await verify(input)).status, "unreadable");
  }
  assert.equal((await verify({ status: "pending", index: "1.1.3" })).status, "pending");
  assert.equal((await verify(JSON.stringify(tree).replace("é", "\ud800"))).status, "unreadable");
  await assert.rejects(verify(tree, { rpc: [7] }), TypeError);
});

test("verifyAll refuses an unknown option, and verify ignores it", async (t) => {
  const text = JSON.stringify(nodes.receipts.tree);
  const options = { rpc: await startScriptedNode(t, nodes.answers), publsher: "example.com" };
  await assert.rejects(verifyAll(await readProofFile(text), options), { name: "TypeError", message: /no option "publsher"/ });
  assert.equal((await verify(text, options)).status, "valid");
});
