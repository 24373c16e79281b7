// The package and the binary must give one result for the binary's dossiers and files of receipts, whole and damaged.

import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { ReceiptError, narrow, readProofFile, receiptText, verify, verifyAll } from "../../web/lib/index.js";
import { corrupt, corruptFields, seeded } from "./corruptions.js";
import { startProxy } from "./dossier-support.js";
import { ANVIL_KEY, newStore, startAnvil, startServer } from "./support.js";

const withoutCause = (stream) => Object.fromEntries(Object.entries(stream).filter(([name]) => !["cause", "undecided", "grown", "lack"].includes(name)));
const numberOf = (value) => (value === undefined ? undefined : Number(value));

/** A store on anvil with two streams under three anchors. `certifyFlags` say how its records are added. */
async function setUp(t, ...certifyFlags) {
  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  let count = 0;
  const certify = (stream, rows) => {
    const lines = Array.from({ length: rows }, () => `${JSON.stringify({ n: count++, odd: count % 2, note: "<é & 🧀>" })}\n`);
    writeFileSync(join(store.dir, "rows.jsonl"), lines.join(""));
    return store.cli("certify", "rows.jsonl", "--stream", stream, ...certifyFlags);
  };
  await store.cli("init", "--rpc", anvil.url);
  for (const [stream, rows] of [["lot", 5], ["other", 2], ["lot", 3]]) await certify(stream, rows);
  const dossier = async (name, ...selector) => {
    await store.cli("dossier", ...selector, "--out", name);
    return readFileSync(join(store.dir, name), "utf8");
  };
  const binary = async (texts, flags) => {
    const names = texts.map((text, at) => (writeFileSync(join(store.dir, `input${at}`), text), `input${at}`));
    const { stdout, status } = await store.tryCli("verify", ...names, "--rpc", anvil.url, ...flags);
    return { status, lines: stdout.split("\n").filter(Boolean).map((line) => JSON.parse(line)) };
  };

  /** Checks a dossier both ways, and gives its status and completeness. */
  async function agreeOnDossier(text, { receipts = [], asOf, need, confirmations = 1 } = {}) {
    const flags = ["--complete", "--confirmations", `${confirmations}`, ...(asOf ? ["--as-of", new Date(asOf * 1000).toISOString()] : [])];
    const { lines, status: exit } = await binary([text, ...receipts], need ? [...flags, "--need", need.join()] : flags);
    // An empty file has no line of its own.
    const theirs = lines.at(-1) ?? { status: "unreadable" };
    const evidence = await readProofFile(text).catch((error) => (assert.ok(error instanceof ReceiptError, error), error));
    if (evidence instanceof ReceiptError) {
      assert.deepEqual([exit, theirs.status, theirs.line], [2, "unreadable", evidence.line], `${evidence.message}\n${text}`);
      return "unreadable";
    }
    if (evidence.kind === "receipts") return (await agreeOnReceipts(text), "no dossier");
    assert.equal(theirs.kind, "dossier", `${JSON.stringify(theirs)}\n${text}`);
    const given = await Promise.all(receipts.map((each) => readProofFile(each)));
    const { status, counts, block, dossier } = await verifyAll(evidence, { rpc: anvil.url, receipts: given, asOf: asOf && BigInt(asOf), need, confirmations });
    assert.deepEqual(
      [status, counts, dossier.completeness, dossier.streams.map(withoutCause), dossier.covering.status],
      [theirs.status, theirs.counts, theirs.completeness, theirs.streams.map(withoutCause), theirs.covering.status],
      text,
    );
    assert.equal(exit === 0, status === "valid" && dossier.completeness === "complete", text);
    if (dossier.covering.status === "valid") {
      assert.deepEqual(
        [...[block.number, dossier.covering.anchor.timestamp, dossier.anchorCount].map(numberOf), dossier.laterAnchors],
        [theirs.block.number, theirs.covering.anchor.timestamp, theirs.covering.anchorCount, theirs.covering.hasLaterAnchors],
      );
    }
    return `${status} ${dossier.completeness}`;
  }

  /** Checks a file of receipts both ways, and gives its statuses. */
  async function agreeOnReceipts(text) {
    const { lines, status: exit } = await binary([text], []);
    if (!lines.length) return assert.rejects(readProofFile(text), /holds no receipt/);
    const { status, rows } = await verifyAll(await readProofFile(text), { rpc: anvil.url });
    const summary = ({ line, status, anchor }) => [line, status, status === "valid" && Number(anchor.timestamp)];
    assert.deepEqual(rows.map(summary), lines.map(summary), text);
    assert.equal(exit === 0, status === "valid");
    return rows.map((row) => row.status);
  }
  return { anvil, store, certify, dossier, binary, agreeOnDossier, agreeOnReceipts };
}

test("real dossiers", async (t) => {
  const { anvil, store, certify, dossier, agreeOnDossier: agree } = await setUp(t);
  const whole = await dossier("lot.jsonl", "--stream", "lot");
  assert.equal(await agree(whole), "valid complete");
  assert.equal(await agree(await dossier("lot.html", "--stream", "lot")), "valid complete");
  assert.equal(await agree(await dossier("odd.jsonl", "--where", "odd=1")), "valid gaps");
  assert.equal(await agree(whole, { confirmations: 2 }), "unconfirmed unproved");
  const { timestamp } = JSON.parse(whole.split("\n")[0]).covering;
  await certify("lot", 1);
  assert.equal(await agree(whole), "valid outdated");
  assert.equal(await agree(whole, { asOf: timestamp }), "valid complete");
  assert.equal(await agree(whole, { asOf: timestamp + 1 }), "valid outdated");
  assert.equal(await agree(whole, { receipts: [(await store.cli("receipt", "1.5.1")).stdout] }), "valid contradicted");
  await store.cli("disown", "4");
  await store.cli("revoke", "1.1.3");
  assert.equal(await agree(whole), "revoked complete");
  await store.cli("forget", "1.1.3", "--yes");
  assert.match(await agree(await dossier("later.jsonl", "--stream", "lot")), / gaps$/);
  await anvil.stop();
  assert.equal(await agree(whole), "unreachable unproved");
});

test("corrupted dossiers", async (t) => {
  const { store, dossier, agreeOnDossier } = await setUp(t);
  const sources = [await dossier("all.jsonl", "--since", "2000-01-01"), await dossier("odd.jsonl", "--where", "odd=1")];
  const outcomes = [];
  for (let round = 0, random = seeded(5); round < 120; round++) outcomes.push(await agreeOnDossier(corrupt(sources[round % 2], random)));
  for (const outcome of ["unreadable", "valid gaps", "root_mismatch unproved", "record_edited unproved"]) assert.ok(outcomes.includes(outcome), outcome);
  // With several faults, both must name the same one.
  await store.cli("revoke", "1.1.7");
  const random = seeded(7);
  for (let round = 0; round < 60; round++) await agreeOnDossier(corrupt(corrupt(sources[0], random), random));
});

test("files of many receipts, whole and corrupted", async (t) => {
  const { store, binary, agreeOnReceipts } = await setUp(t);
  await store.cli("revoke", "1.1.3");
  const lines = `${(await store.cli("receipt", "--all")).stdout}{"status":"pending","index":"1.5.1"}\n`;
  const parsed = lines.trim().split("\n").map((line) => JSON.parse(line));
  const sources = [lines, JSON.stringify(parsed), JSON.stringify(parsed, null, 2)];
  for (const text of [...sources, Buffer.from(`\uFEFF${lines}`, "utf16le")]) {
    assert.deepEqual(await agreeOnReceipts(text), ["valid", "revoked", ...Array(8).fill("valid"), "pending"]);
  }
  for (let round = 0, random = seeded(6); round < 60; round++) await agreeOnReceipts(corrupt(sources[round % 3], random));

  // A first line that says "dossier" decides what a file is, even if it is also a pending note.
  const note = { status: "pending", index: "1.5.1", kind: "dossier" };
  for (const [text, status] of [[JSON.stringify(note), "unreadable"], [JSON.stringify(note, null, 2), "pending"]]) {
    const ofFile = await readProofFile(text).then(verifyAll, (error) => error);
    assert.deepEqual([(await binary([text], [])).lines[0].status, (await verify(text)).status, ofFile.status], [status, status, status]);
  }
});

test("records added field by field, whole, narrowed and corrupted", async (t) => {
  const { store, dossier, agreeOnDossier, agreeOnReceipts } = await setUp(t, "--fields");
  const receiptOf = async (...args) => (await store.cli("receipt", ...args)).stdout;
  const [whole, partial] = [await receiptOf("1.1.3"), await receiptOf("1.1.3", "--only", "n,note")];
  assert.deepEqual(JSON.parse(receiptText(narrow(whole, ["n", "note"]))), JSON.parse(partial));

  const dossiers = [await dossier("whole.jsonl", "--stream", "lot"), await dossier("part.jsonl", "--stream", "lot", "--only", "n,note")];
  assert.equal(await agreeOnDossier(dossiers[0]), "valid complete");
  assert.equal(await agreeOnDossier(dossiers[1]), "valid gaps");
  assert.equal(await agreeOnDossier(dossiers[1], { need: ["n", "odd"] }), "valid gaps");
  assert.equal(await agreeOnDossier(await dossier("part.html", "--stream", "lot", "--only", "n"), { need: ["n"], receipts: [partial] }), "valid complete");

  const random = seeded(15);
  const damage = (text, round) => (round % 4 < 2 ? corruptFields : corrupt)(text, random);
  const outcomes = [];
  for (let round = 0; round < 60; round++) outcomes.push(await agreeOnDossier(damage(dossiers[round % 2], round), { need: ["n"] }));
  for (const outcome of ["unreadable", "record_edited unproved", "proof_malformed unproved"]) assert.ok(outcomes.includes(outcome), outcome);
  // Each line is judged by itself, so one run of the binary takes them all.
  const receipts = Array.from({ length: 600 }, (_, round) => damage(round % 2 ? partial : whole, round));
  const statuses = await agreeOnReceipts(receipts.join(""));
  for (const status of ["valid", "unreadable", "record_edited", "proof_malformed", "root_mismatch"]) assert.ok(statuses.includes(status), status);
});

test("a file of single receipts", async (t) => {
  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  writeFileSync(join(store.dir, "rows.jsonl"), '{"n":1}\n{"n":2}\n{"n":3}\n');
  await store.cli("init", "--rpc", anvil.url, "--strategy", "single");
  await store.cli("certify", "rows.jsonl");
  const evidence = await readProofFile((await store.cli("receipt", "--all")).stdout.replace(":1}", ":9}"));
  const { rows } = await verifyAll(evidence, { rpc: anvil.url });
  assert.deepEqual(rows.map(({ status }) => status), ["record_edited", "valid", "valid"]);
});

test("the service's relay takes the package's bulk calls", async (t) => {
  const { store, dossier } = await setUp(t);
  const evidence = await readProofFile(await dossier("lot.jsonl", "--stream", "lot"));
  const server = await startServer(t, { store });
  const proxy = await startProxy(t, { url: `${server.url}/rpc` });
  const report = await verifyAll(evidence, { rpc: proxy.url });
  assert.deepEqual([report.status, report.dossier.completeness], ["valid", "complete"]);
  assert.equal(proxy.calls.filter(({ method, params }) => method === "eth_call" && params.length === 2).length, 1);
});
