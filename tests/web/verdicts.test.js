// The JavaScript verifier and the binary must give one verdict on the binary's receipts, whole and altered.

import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { ReceiptError, parseReceipt, verify } from "../../web/lib/index.js";
import { ANVIL_KEY, newStore, startAnvil, startHttp } from "./support.js";

const OTHER = `0x${"12".repeat(20)}`;

async function certified(t, strategy) {
  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  writeFileSync(join(store.dir, "rows.jsonl"), '{"n":1}\n{"n":2}\n{"n":3}\n');
  await store.cli("init", "--rpc", anvil.url, "--strategy", strategy);
  await store.cli("certify", "rows.jsonl");
  const text = (await store.cli("receipt", "1.1.3")).stdout.trim();

  async function expect(status, receipt = text, trust = {}) {
    trust = { rpc: anvil.url, ...trust };
    writeFileSync(join(store.dir, "receipt.json"), receipt);
    const flags = Object.entries(trust).flatMap(([name, value]) => [`--${name}`, String(value)]);
    const theirs = (await store.tryCli("verify", "receipt.json", ...flags)).json.status;
    let ours;
    try {
      ours = (await verify(parseReceipt(receipt), trust)).status;
    } catch (error) {
      assert.ok(error instanceof ReceiptError, error);
      ours = error.status;
    }
    assert.deepEqual({ ours, theirs }, { ours: status, theirs: status }, `${receipt} ${flags} gave ${ours}, ${theirs}`);
  }
  const withFields = (fields) => JSON.stringify({ ...JSON.parse(text), ...fields });
  const withAnchor = (fields) => withFields({ anchor: { ...JSON.parse(text).anchor, ...fields } });
  return { anvil, store, text, expect, withFields, withAnchor };
}

test("tree receipts", async (t) => {
  const { anvil, store, text, expect, withFields, withAnchor } = await certified(t, "tree");
  const { proof, anchor } = JSON.parse(text);
  await expect("valid", text, { publisher: anchor.publisher });
  await expect("valid", withFields({ record: null, later: [1] }));
  await expect("valid", withAnchor({ sequence: 99, timestamp: 1 }));
  assert.equal((await verify(parseReceipt(withAnchor({ timestamp: 1 })), { rpc: anvil.url })).anchor.timestamp, BigInt(anchor.timestamp));
  await expect("record_edited", withFields({ record: '{"n":9}' }));
  await expect("record_edited", withFields({ record: "" }));
  await expect("root_mismatch", withFields({ stream: "other" }));
  for (const index of [[1, 1, 2], [1, 1, "3"], [1, 1, 2 ** 32 + 3], [1, 1, -3], [], null]) {
    await expect("proof_malformed", withFields({ proof: { ...proof, index } }));
  }
  await expect("proof_malformed", text.replace("[1,1,3]", "[1,1,3.0]"));
  for (const fields of [{ salt: "0x00" }, { stream: "a\u0085" }, { record: "\ud800" }, { record: { n: 2 } }, { anchor: [] }]) {
    await expect("proof_malformed", withFields(fields));
  }
  for (const fields of [{ version: 2 }, { version: "1" }, { kind: "tree" }, { salt: null }]) {
    await expect("unreadable", withFields(fields));
  }
  await expect("unreadable", text.replace("{", '{"record":"{}",'));
  await expect("wrong_chain", withAnchor({ chainId: 1 }));
  await expect("wrong_publisher", text, { publisher: OTHER });
  await expect("wrong_registry", withAnchor({ registry: OTHER }));
  await expect("unreachable", withAnchor({ registry: OTHER, timestamp: 1 }), { registry: OTHER });
  await expect("not_anchored", withAnchor({ publisher: OTHER, timestamp: 1 }));
  await expect("node_behind", withAnchor({ publisher: OTHER, timestamp: anchor.timestamp + 60 }));
  await expect("unconfirmed", text, { confirmations: 3 });
  await expect("unconfirmed", text, { confirmations: "finalized" });
  await anvil.rpc("anvil_mine", 2);
  await expect("valid", text, { confirmations: 3 });
  await store.cli("revoke", "1.1.3");
  await expect("revoked");
  await store.cli("disown", "1");
  await expect("disowned");
});

test("single receipts", async (t) => {
  const { text, store, expect, withFields, withAnchor } = await certified(t, "single");
  const neighbour = (await store.cli("receipt", "1.1.1")).json.anchor;
  await expect("valid");
  await expect("record_edited", withFields({ record: "{}" }));
  await expect("proof_malformed", withFields({ index: [2] }));
  await expect("not_anchored", withAnchor(neighbour));
  await expect("not_anchored", withAnchor({ publisher: OTHER }));
  await expect("not_anchored", withAnchor({ transaction: `0x${"12".repeat(32)}` }));
  await expect("node_behind", withAnchor({ transaction: `0x${"12".repeat(32)}`, block: 999, timestamp: neighbour.timestamp + 60 }));
  await expect("wrong_publisher", text, { publisher: OTHER });
  await expect("unconfirmed", text, { confirmations: 50 });
});

test("a node without old blocks does not call a single receipt false", async (t) => {
  const { anvil, text } = await certified(t, "single");
  const rpc = await startHttp(t, async (request, response) => {
    const { method, params } = JSON.parse(Buffer.concat(await request.toArray()));
    const isKept = method === "eth_chainId" || params[0] === "latest";
    response.end(JSON.stringify({ result: isKept ? await anvil.rpc(method, ...params) : null }));
  });
  assert.equal((await verify(parseReceipt(text), { rpc })).status, "unreachable");
});

test("a faulty node is an outage, never a verdict", async (t) => {
  const { anvil, text } = await certified(t, "tree");
  let fault;
  const url = await startHttp(t, async (request, response) => {
    const { method, params } = JSON.parse(Buffer.concat(await request.toArray()));
    response.end(method === fault.method ? fault.answer : JSON.stringify({ result: await anvil.rpc(method, ...params) }));
  });
  const judge = () => verify(parseReceipt(text), { rpc: `${url}/secret-key` });
  fault = {};
  assert.equal((await judge()).status, "valid");
  const validWithoutAnchor = `0x${"1".padStart(64, "0").padEnd(320, "0")}`;
  const results = [null, "0x", {}, [], true, validWithoutAnchor].map((result) => JSON.stringify({ result }));
  for (const method of ["eth_chainId", "eth_getBlockByNumber", "eth_call"]) {
    for (const answer of ["<html>", "null", '{"error":{"message":"secret-key"}}', ...results]) {
      fault = { method, answer };
      const { status, cause } = await judge();
      assert.equal(status, "unreachable", `${method}: ${answer}`);
      assert.doesNotMatch(cause, /secret/);
    }
  }
});
