// Each row of the completeness table, on anvil.

import assert from "node:assert/strict";
import test from "node:test";
import { digestsOf, readProofFile, verifyAll } from "../../web/lib/index.js";
import { TestLog, startChain, startProxy } from "./dossier-support.js";

const readings = (count) => Array.from({ length: count }, (_, n) => ({ n }));
const PDF = new Uint8Array([0x25, 0x50, 0x44, 0x46]);
const inLot = ({ stream }) => stream === "lot";

/** Stream 1 is "other". Stream 3 is "lot", with segments of 5, 3, 1 and 2 records under two anchors. */
async function setUp(t) {
  const chain = await startChain(t);
  const log = new TestLog(chain);
  await log.append("other", readings(2)).append("lot", readings(5)).append("lot", readings(3)).publish();
  await log.append("lot", readings(1)).append("lot", readings(2)).publish();
  const check = async (dossier, { receipts = [], ...options } = {}) =>
    verifyAll(await readProofFile(dossier), { rpc: chain.url, receipts: await Promise.all(receipts.map((text) => readProofFile(text))), ...options });
  const lot = async (...args) => (await check(...args)).dossier.streams.find(({ name }) => name === "lot");
  return { chain, log, check, lot };
}

test("a whole stream is complete, as of the anchor and block that the chain gives", async (t) => {
  const { chain, log, check } = await setUp(t);
  const { root, timestamp } = log.snapshots[1].anchor;
  const falseHints = log.dossier({ show: inLot }).replaceAll(/"(sequence|timestamp)":\d+/g, '"$1":9');
  const { status, counts, block, rows, dossier } = await check(falseHints);
  assert.deepEqual({ status, counts }, { status: "valid", counts: { valid: 11 } });
  assert.equal(block.number, BigInt(await chain.rpc("eth_blockNumber")));
  assert.deepEqual(rows.map(({ anchor }) => Number(anchor.sequence)).join(""), "11111111222");
  assert.deepEqual(dossier.covering, { root, status: "valid", block, anchor: { sequence: 2n, timestamp: BigInt(timestamp), records: 13n } });
  assert.deepEqual([dossier.anchorCount, dossier.laterAnchors, dossier.completeness], [2n, false, "complete"]);
  assert.deepEqual(dossier.streams, [{ name: "lot", number: 3, status: "complete", records: 11, gaps: [] }]);
});

test("what is missing or withheld is a gap, and is named", async (t) => {
  const { log, check } = await setUp(t);
  const cases = [
    [{ "3.1.1": false }, ["3.1.1 3.1.1 missing"]],
    [{ "3.7.3": false }, ["3.7.3 3.7.3 missing"]],
    [{ "3.1.3": false, "3.1.5": false, "3.1.7": false }, ["3.1.3 3.1.7 missing"]],
    [{ "3.5.1": false }, ["3.5 3.5 missing"]],
    [{ "3.5.1": false, "3.7.1": false, "3.7.3": false }, ["3.5 3.7 missing"]],
    [{ "3.1.9": false, "3.3.1": false }, ["3.1.9 3.3.1 missing"]],
    [{ "3.1.3": "leaf", "3.1.5": "digest", "3.1.7": false }, ["3.1.3 3.1.5 withheld", "3.1.7 3.1.7 missing"]],
  ];
  for (const [forms, expected] of cases) {
    const { status, dossier } = await check(log.dossier({ show: ({ index }) => forms[index] ?? "record" }));
    const [other, lot] = dossier.streams;
    assert.deepEqual([status, dossier.completeness, other.status, lot.status], ["valid", "gaps", "complete", "gaps"]);
    assert.deepEqual(lot.gaps.map((gap) => Object.values(gap).join(" ")), expected);
    assert.equal(lot.records, 11 - Object.keys(forms).length);
  }
});

test("only the first 100 gaps are listed", async (t) => {
  const { log, check } = await setUp(t);
  await log.append("long", readings(250)).publish();
  const { dossier } = await check(log.dossier({ show: ({ stream }, at) => stream === "long" && at % 2 === 0 }));
  assert.deepEqual([dossier.streams[0].gaps.length, dossier.streams[0].moreGaps], [100, 25]);
});

test("a digest counts as shown once the user's file matches it", async (t) => {
  const { log, check, lot } = await setUp(t);
  await log.append("lot", [PDF]).publish();
  const digests = async (bytes) => Object.values(await digestsOf(new Blob([bytes])));
  assert.deepEqual((await lot(log.dossier(), { digests: await digests("other") })).gaps, [{ from: "3.9.1", to: "3.9.1", reason: "withheld" }]);
  const { rows, dossier } = await check(log.dossier(), { digests: await digests(PDF) });
  assert.deepEqual(rows.filter(({ matched }) => matched).map(({ index }) => index), ["3.9.1"]);
  assert.deepEqual([dossier.completeness, dossier.streams[1].records], ["complete", 12]);
});

test("a revocation shows, for a bare leaf too, apart from completeness", async (t) => {
  const { log, check } = await setUp(t);
  await log.revoke("3.3.3");
  for (const [form, completeness] of [["record", "complete"], ["leaf", "gaps"]]) {
    const { status, rows, dossier } = await check(log.dossier({ show: ({ index }) => (index === "3.3.3" ? form : "record") }));
    assert.deepEqual([status, dossier.completeness], ["revoked", completeness]);
    assert.deepEqual(rows.filter((row) => row.status !== "valid").map(({ index }) => index), ["3.3.3"]);
  }
});

test("later anchors make it outdated, unless they are disowned or it reaches the user's time", async (t) => {
  const { log, lot } = await setUp(t);
  const time = BigInt(log.snapshots[1].anchor.timestamp);
  await log.append("small", readings(1)).publish();
  await log.append("other", readings(1)).publish();
  const dossier = log.dossier({ show: inLot, covering: 2 });
  assert.equal((await lot(dossier)).status, "outdated");
  assert.equal((await lot(dossier, { asOf: time })).status, "complete");
  assert.equal((await lot(dossier, { asOf: time + 1n })).status, "outdated");
  await log.disown(4);
  assert.equal((await lot(dossier)).status, "outdated");
  await log.disown(3);
  assert.equal((await lot(dossier)).status, "complete");
});

test("a node that fails on the later anchors does not make it complete", async (t) => {
  const { chain, log, lot } = await setUp(t);
  await log.append("other", readings(1)).publish();
  const isAboutThird = ({ method, params }) => method === "eth_call" && params[0].data.endsWith("3".padStart(64, "0"));
  const proxy = await startProxy(t, chain, (request) => (isAboutThird(request) ? { status: 500 } : undefined));
  const { status, undecided } = await lot(log.dossier({ show: inLot, covering: 2 }), { rpc: proxy.url });
  assert.deepEqual({ status, undecided }, { status: "unproved", undecided: true });
});

test("it is unproved without a valid covering anchor and sound records", async (t) => {
  const { chain, log, check } = await setUp(t);
  const expect = async (expected, dossier, options) => {
    const { status, dossier: { covering, streams } } = await check(dossier, options);
    assert.equal(streams.at(-1).status, "unproved");
    assert.deepEqual([status, covering.status, streams.at(-1).undecided], expected);
  };
  const whole = log.dossier({ show: inLot });
  await expect(["unreachable", "unreachable", true], whole, { rpc: undefined });
  await expect(["unconfirmed", "unconfirmed", true], whole, { confirmations: 2 });
  await expect(["wrong_publisher", "wrong_publisher", undefined], whole, { publisher: chain.accounts[1] });
  await expect(["record_edited", "valid", undefined], whole.replace('{"n":4}', '{"n":5}'));
  await expect(["inconsistent", "valid", undefined], whole.replace('"covering":{"sizes":[2,4]', '"covering":{"sizes":[2,3]'));
  await log.append("other", readings(1)).publish({ send: false });
  await expect(["valid", "not_anchored", undefined], log.dossier({ show: inLot }));
  await log.disown(2);
  await expect(["disowned", "disowned", undefined], whole);
});

test("a fork that drops a segment is contradicted by an earliest path", async (t) => {
  const { log, lot } = await setUp(t);
  log.streams[1].segments.pop();
  await log.publish();
  const { status, cause } = await lot(log.dossier());
  assert.equal(status, "contradicted");
  assert.match(cause, /earliest path on line \d+ shows 4 segments, and the dossier 3/);
});

test("a receipt contradicts it only if that is valid, and of the same log", async (t) => {
  const { chain, log, lot } = await setUp(t);
  const kept = log.receipt("3.7.3");
  assert.equal((await lot(log.dossier(), { receipts: [log.receipts()] })).status, "complete");
  const stranger = new TestLog({ ...chain, publisher: chain.accounts[1] });
  await stranger.append("lot", readings(1)).publish();
  assert.equal((await lot(log.dossier(), { receipts: [stranger.receipts()] })).status, "complete");

  const forks = [
    [/shows 4 segments/, () => log.append("other", [1]).append("lot", [1])],
    [/shows 2 records in segment 3.7/, () => [1, 2, 3, 4].reduce((_, n) => log.append("lot", [n]), log.append("other", [1]))],
        [/another record at 3.7.3/, () => [1, 2, 3, 4].reduce((_, n) => log.append("lot", [n, 9]), log.append("other", [1]))],
    [/this name at number 3/, () => log.append("lot", [1])],
  ];
  for (const [cause, rewrite] of forks) {
    log.streams = [];
    await rewrite().publish();
    assert.equal((await lot(log.dossier())).status, "complete");
    assert.equal((await lot(log.dossier(), { receipts: [kept.replace(':1}"', ':7}"')] })).status, "complete");
    const found = await lot(log.dossier(), { receipts: [kept] });
    assert.equal(found.status, "contradicted");
    assert.match(found.cause, cause);
  }
  const first = log.dossier();
  log.streams = [];
  await log.append("renamed", [1]).publish();
  assert.match((await lot(first, { receipts: [log.receipts()] })).cause, /another name at number 1/);
});

test("growth is told from what it cannot explain", async (t) => {
  const { log, lot } = await setUp(t);
  const older = log.dossier({ show: inLot });
  const outcome = async (dossier, ...indexes) => {
    const { status, grown } = await lot(dossier, { receipts: indexes.map((index) => log.receipt(index)) });
    return [status, grown];
  };
  await log.append("lot", readings(1)).publish();
  assert.deepEqual(await outcome(older, "3.1.1", "3.9.1"), ["contradicted", true]);

  // The last segment of the dossier is replaced by a larger one, a smaller one, and one with other records.
  for (const values of [readings(3), readings(1), [8, 9]]) {
    log.streams[1].segments.length = 3;
    await log.append("lot", values).append("lot", readings(1)).publish();
    assert.deepEqual(await outcome(older, "3.9.1", "3.7.1"), ["contradicted", undefined]);
  }
  const earlier = log.receipt("3.9.1");
  log.streams[1].segments.length = 3;
  await log.publish();
  const { status, grown } = await lot(log.dossier(), { receipts: [earlier] });
  assert.deepEqual([status, grown], ["contradicted", undefined]);
});

test("what a stream lacks is summed up", async (t) => {
  const { log, lot } = await setUp(t);
  const cases = [
    [{ "3.1.1": "leaf", "3.3.1": "digest", "3.7.3": "digest" }, { missing: "none", digests: 2, leaves: 1 }],
    [{ "3.7.1": false, "3.7.3": false }, { missing: "later", digests: 0, leaves: 0 }],
    [{ "3.7.3": false }, { missing: "some", digests: 0, leaves: 0 }],
    [{ "3.5.1": false }, { missing: "some", digests: 0, leaves: 0 }],
    [{ "3.1.3": false, "3.7.1": false, "3.7.3": false }, { missing: "some", digests: 0, leaves: 0 }],
  ];
  for (const [forms, lack] of cases) assert.deepEqual((await lot(log.dossier({ show: ({ index }) => forms[index] ?? true }))).lack, { ...lack, partial: 0 });
});
