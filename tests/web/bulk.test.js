// The bulk reader against plain calls, and against nodes that do not take it well.

import assert from "node:assert/strict";
import test from "node:test";
import { parseReceipt, readProofFile, verify, verifyAll } from "../../web/lib/index.js";
import { TestLog, artifact, startChain, startProxy } from "./dossier-support.js";

const readings = (count) => Array.from({ length: count }, (_, n) => ({ n }));
const isBulk = ({ method, params }) => method === "eth_call" && params.length === 3;
const keysOf = ({ params }) => (params[0].data.length - 2) / 64 - 1;
const verdicts = (rows) => rows.map(({ status, anchor }) => ({ status, anchor }));
const refusal = { error: { code: -32602, message: "too many arguments, want at most 2" } };

/** A log whose records are valid, revoked, disowned and not anchored, with what `verify` says of each. */
async function mixedLog(t, chain) {
  chain ??= await startChain(t);
  const log = new TestLog(chain);
  for (const size of [9, 3, 12]) await log.append("lot", readings(size)).publish();
  for (const index of ["1.1.3", "1.3.1", "1.5.23"]) await log.revoke(index);
  await log.disown(2);
  await log.append("lot", readings(2)).publish({ send: false });
  const receipts = log.receipts().trim().split("\n").map(parseReceipt);
  const oracle = async (trust) => verdicts(await Promise.all(receipts.map((receipt) => verify(receipt, { rpc: chain.url, ...trust }))));
  return { chain, log, oracle, evidence: await readProofFile(log.dossier()) };
}

test("every kind of node gives the verdicts of plain calls", async (t) => {
  const { chain, log, oracle, evidence } = await mixedLog(t);
  const expected = await oracle();
  assert.deepEqual([...new Set(expected.map(({ status }) => status))], ["valid", "revoked", "disowned", "not_anchored"]);
  const whole = (await verifyAll(evidence, { rpc: chain.url })).dossier;
  const zeros = (count) => ({ result: `0x${"00".repeat(32 * count)}` });
  const nodes = {
    "takes the override": [true, () => undefined],
    "caps the gas": [true, ({ params }) => void (params[0].gas = "0x9c40")],
    "caps the size": [true, (request) => (keysOf(request) > 5 ? { status: 413 } : undefined)],
    "hangs up on a large request": [true, (request, response) => void (keysOf(request) > 5 && response.destroy())],
    "cuts a long answer": [true, (request) => (keysOf(request) > 5 ? zeros(5) : undefined)],
    "drops the override": [false, ({ params }) => void params.pop()],
    "answers 0x": [false, () => ({ result: "0x" })],
    "answers too much": [false, (request) => zeros(keysOf(request) + 1)],
    "refuses the override": [false, () => refusal],
    "empties the storage": [false, ({ params }) => void (params[2][chain.registry].state = {})],
    "echoes the keys": [false, (request) => (keysOf(request) > 1 ? { result: `0x${request.params[0].data.slice(66)}` } : undefined)],
    "stops taking it halfway": [false, (request) => (keysOf(request) > 1 ? refusal : undefined)],
  };
  for (const [name, [staysInBulk, meddle]] of Object.entries(nodes)) {
    await t.test(`one that ${name}`, async (t) => {
      const proxy = await startProxy(t, chain, (request, response) => (isBulk(request) ? meddle(request, response) : undefined));
      const { rows, dossier } = await verifyAll(evidence, { rpc: proxy.url });
      assert.deepEqual(verdicts(rows), expected);
      assert.deepEqual(dossier, whole);
      const plainCalls = proxy.calls.filter((call) => call.method === "eth_call" && !isBulk(call));
      assert.equal(plainCalls.length < rows.length, staysInBulk);
      assert.equal(new Set(proxy.calls.filter(({ method }) => method === "eth_call").map(({ params }) => params[1])).size, 1);
    });
  }
  assert.deepEqual(verdicts((await verifyAll(await readProofFile(log.receipts()), { rpc: chain.url })).rows), expected);
});

test("confirmations are those of plain calls, also for anchors of one second", async (t) => {
  const chain = await startChain(t);
  await chain.rpc("anvil_setBlockTimestampInterval", 0);
  const { oracle, evidence } = await mixedLog(t, chain);
  // Four blocks follow the third anchor's.
  for (const [confirmations, valid] of [[5, 19], [6, 8], [7, 8], [8, 0], [99, 0], ["finalized", 0]]) {
    const { rows, counts } = await verifyAll(evidence, { rpc: chain.url, confirmations });
    assert.deepEqual(verdicts(rows), await oracle({ confirmations }));
    assert.equal(counts.valid ?? 0, valid, `${confirmations}`);
  }
});

test("a registry with other code is asked by plain calls", async (t) => {
  const chain = { ...(await startChain(t)), registry: `0x${"12".repeat(20)}` };
  await chain.rpc("anvil_setCode", chain.registry, `${artifact("runtime")}00`);
  const { oracle, evidence } = await mixedLog(t, chain);
  const proxy = await startProxy(t, chain);
  assert.deepEqual((await verifyAll(evidence, { rpc: proxy.url })).counts, { wrong_registry: 26 });
  assert.deepEqual(proxy.calls, []);
  const { rows } = await verifyAll(evidence, { rpc: proxy.url, registry: chain.registry });
  assert.deepEqual(verdicts(rows), await oracle({ registry: chain.registry }));
  assert.deepEqual(proxy.calls.filter(isBulk), []);
});

test("a node that limits the rate, or fails", async (t) => {
  const { chain, oracle, evidence } = await mixedLog(t);
  const busy = (seconds) => ({ status: 429, headers: { "retry-after": seconds } });

  await t.test("is asked again once Retry-After has passed, in bulk and plainly", async (t) => {
    for (const takesBulk of [true, false]) {
      let opensAt;
      const proxy = await startProxy(t, chain, (request) => {
        if (proxy.calls.length === 6) opensAt = Date.now() + 990;
        if (Date.now() < opensAt) return busy("1");
        return isBulk(request) && !takesBulk ? refusal : undefined;
      });
      assert.deepEqual(verdicts((await verifyAll(evidence, { rpc: proxy.url })).rows), await oracle());
      const repeats = proxy.calls.filter((call) => JSON.stringify(call) === JSON.stringify(proxy.calls[5]));
      assert.equal(repeats.length, 2);
    }
  });

  await t.test("is not asked about every record", async (t) => {
    for (const answer of [busy("3600"), { status: 500 }]) {
      const proxy = await startProxy(t, chain, () => (proxy.calls.length > 5 ? answer : undefined));
      const { status, counts, dossier } = await verifyAll(evidence, { rpc: proxy.url });
      assert.deepEqual([status, counts, dossier.streams[0].undecided], ["unreachable", { unreachable: 26 }, true]);
      assert.ok(proxy.calls.length < 10);
    }
  });

  await t.test("does not hold up an abort", async (t) => {
    for (const answer of [busy("59"), new Promise(() => {})]) {
      const controller = new AbortController();
      const proxy = await startProxy(t, chain, (request) => {
        if (!isBulk(request)) return undefined;
        setTimeout(() => controller.abort(new Error("enough")), 50);
        return answer;
      });
      await assert.rejects(verifyAll(evidence, { rpc: proxy.url, signal: controller.signal }), /enough/);
      assert.equal(proxy.calls.filter(isBulk).length, 1);
    }
  });
});

test("10,000 records under 1,000 anchors take at most 50 calls, within a public node's limits", async (t) => {
  const chain = await startChain(t);
  const log = new TestLog(chain);
  for (let anchor = 0; anchor < 1000; anchor++) await log.append("lot", readings(10)).publish();
  await log.revoke("1.1999.19");
  await chain.rpc("anvil_mine", 1);
  for (const text of [log.dossier(), log.receipts()]) {
    const proxy = await startProxy(t, chain, (request) => void (isBulk(request) && (request.params[0].gas = "0xf42400")));
    const { counts, rows, dossier } = await verifyAll(await readProofFile(text), { rpc: proxy.url, confirmations: 3 });
    assert.deepEqual(counts, { valid: 9999, revoked: 1 });
    assert.equal(new Set(rows.map(({ anchor }) => anchor.sequence)).size, 1000);
    assert.equal(dossier?.completeness ?? "complete", "complete");
    t.diagnostic(`${proxy.calls.length} calls`);
    assert.ok(proxy.calls.length <= 50);
    assert.ok(proxy.calls.every((call) => JSON.stringify(call).length < 1e6));
    // A call that ran out of its 16 million gas would have been halved.
    assert.equal(proxy.calls.filter((call) => isBulk(call) && keysOf(call) > 2048).length, 2);
  }
});
