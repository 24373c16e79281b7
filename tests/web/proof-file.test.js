// Reading dossiers and files of many receipts, whole and damaged.

import assert from "node:assert/strict";
import test from "node:test";
import { MAX_FILE_BYTES, MAX_FILE_RECORDS, ReceiptError } from "../../web/lib/index.js";
import { parseReceipt, readProofFile, verify, verifyAll } from "../../web/lib/index.js";
import { corrupt, seeded } from "./corruptions.js";
import { TestLog, asPage, startChain } from "./dossier-support.js";

const readings = (count) => Array.from({ length: count }, (_, n) => ({ n }));
const ODD_TEXTS = ['{"a" : [1.50, "]"],"a":1e400}', "null", '"</script> &lt; é 🧀"', `${"[".repeat(200)}${"]".repeat(200)}`];
const HASH = `"0x${"ab".repeat(32)}"`;
const receiptsOf = ({ entries }) => entries.map((entry) => entry.receipt());
const utf16 = (text) => Buffer.from(text, "utf16le");

async function offlineLog(values = readings(5)) {
  const log = new TestLog({ chainId: 1, registry: "0xf50b44b797af2f6e6b2989e7a5ad50949759f069", publisher: `0x${"12".repeat(20)}` });
  await log.append("lot", values).append("lot", [1]).append("other", [2]).publish({ send: false });
  return log;
}

test("any selection from a segment of any size expands to the publisher's receipts", async () => {
  const random = seeded(1);
  for (let size = 1; size <= 33; size++) {
    const log = await offlineLog(readings(size));
    const evidence = await readProofFile(log.dossier({ show: ({ stream }) => stream === "other" || random(3) === 0 }));
    assert.deepEqual(receiptsOf(evidence), evidence.entries.map(({ index }) => parseReceipt(log.receipt(index))));
    const { status, holdsTogether } = await verifyAll(evidence);
    assert.deepEqual({ status, holdsTogether }, { status: "unreachable", holdsTogether: true });
  }
});

test("a dossier reads the same however it was saved, and a record's text stays as it stands", async () => {
  const log = await offlineLog([...ODD_TEXTS, JSON.stringify("x".repeat(600_000))]);
  const text = log.dossier();
  const expected = log.receipts().trim().split("\n").map(parseReceipt);
  const spaced = text.replaceAll(/^\[("\w+"),("\w+"),(.*)\]$/gm, " [ $1 , $2 ,\t$3 ] ");
  const extended = text.replaceAll(/^\{/gm, '{"later":[{}],"later":1,').replace('"end":', '"leaf":null,"end":');
  const windows = (text) => `\uFEFF${text.replaceAll("\n", "\r\n\r\n")}`;
  const forms = [text.trimEnd(), new Blob([text]), windows(text), utf16(windows(text)), utf16(text).swap16(), spaced, extended];
  for (const saved of [...forms, asPage(text), windows(asPage(text))]) {
    const evidence = await readProofFile(saved);
    assert.deepEqual(receiptsOf(evidence), expected);
    assert.equal((await verifyAll(evidence)).holdsTogether, true);
  }
});

test("an unreadable dossier is refused with its line and cause", async () => {
  const log = await offlineLog();
  const text = log.dossier();
  const lines = text.trimEnd().split("\n");
  const put = (line, count, ...others) => lines.toSpliced(line - 1, count, ...others).join("\n");
  const node = (height) => `{"node":${HASH},"height":${height}}`;
  const cases = [
    [text.replace('"version":1', '"version":2'), /^line 1: it has version 2/],
    [text.replace('"version":1', '"version":1,"version":1'), /^line 1: .*each field once/],
    [text.replace('"version":1', '"version":'), /^line 1: expected a JSON value/],
    [put(2, 1), /^line 2: it comes before any segment/],
    [put(2, 0, lines[0]), /^line 2: it is a second header/],
    [text.replace('"size":5', '"size":0'), /^line 2: `size` is not/],
    [text.replace('"size":5', '"size":1048577'), /^line 2: `size` is not/],
    [text.replace('"segment":[1,1]', '"segment":[1,1,1]'), /^line 2: `segment` is not two numbers/],
    [text.replace('"segment":[1,1]', '"segment":[1,2]'), /^line 2: `segment` is not two odd numbers/],
    [put(3, 1), /^line 2: the segment's lines cover 4 of its 5/],
    [put(3, 0, lines[2]), /^line 8: the segment has more lines/],
    [put(3, 5, node(3)), /^line 2: the segment has no record or leaf/],
    [put(3, 5, node(4)), /^line 3: the node is higher/],
    [put(4, 2, node(1)), /^line 4: the node does not start at a multiple/],
    [put(3, 1, `{"leaf":${HASH},"node":${HASH},"height":0}`), /^line 3: .*exactly one of/],
    [put(3, 1, `[${HASH},${HASH}]`), /^line 3: `salt` is not/],
    [text.replace('{"n":0}', '{"n":0},1'), /^line 3: .*two or three values/],
    [text.replace('{"n":0}', '{"n":0'), /^line 3: its JSON is damaged/],
    [Buffer.from(text.replace('"n":0', '"\xff":0'), "latin1"), /^line 3: it is not UTF-8/],
    [text.replace('"segment":[1,3]', '"segment":[1,1]'), /^line 8: the segments are not in increasing order/],
    [text.replace('[1,3],"stream":"lot"', '[1,3],"stream":"new"'), /^line 8: stream 1 has two names/],
    [text.replace('"other"', '"lot"'), /^line 10: one stream name has two numbers/],
    [put(12, 1), /^line 11: the trailer is missing/],
    [text.replace('"entries":7', '"entries":6'), /^line 12: the trailer's counts are wrong/],
    [text + text, /^line 13: a line follows the trailer/],
    [log.dossier({ show: () => "leaf" }), /holds no record/],
    [asPage(put(3, 1, "[]")), /^line 6: /],
    [asPage(text) + asPage(text), /^line 19: the page holds two dossiers/],
    [asPage(text).replace("</script>", ""), /the page is cut short/],
    ["<!doctype html>\n<p>Hello", /holds no dossier/],
    [" \n", /holds no receipt/],
    ["[]", /holds no receipt/],
  ];
  for (const [damaged, message] of cases) await assert.rejects(readProofFile(damaged), { name: "ReceiptError", status: "unreadable", message });
});

test("a file of receipts names each damaged line and pending note, and goes on", async () => {
  const [a, b, c] = (await offlineLog()).receipts().split("\n");
  const pretty = JSON.stringify(JSON.parse(b), null, 2);
  const cases = [
    [`${a}\n{"status":"pending","index":"1.1.13"}\n${c}`, "1 1.1.1, 2 pending, 3 1.1.5"],
    [`${a.slice(0, 99)}\n${b}\nsome\nwords\n${c}\n{"status":"pending","index":"2"}`, "1 damaged, 2 1.1.3, 3 damaged, 5 1.1.5, 6 damaged"],
    [`[${a},7,\n${b}]\n[${c}]`, "1 1.1.1, 1 damaged, 2 1.1.3, 3 1.1.5"],
    [`[${a},\n${b}`, "1 1.1.1, 2 1.1.3, 2 damaged"],
    [`[${a},\n${b.slice(0, 99)}`, "1 1.1.1, 2 damaged"],
    [`${pretty}\n${a}`, `1 1.1.3, ${pretty.split("\n").length + 1} 1.1.1`],
    [Buffer.concat([Buffer.from(`${a}\n`), utf16(`\uFEFF${b}\r\n`), Buffer.from(`${c}\n`)]), "1 1.1.1, 2 1.1.3, 3 1.1.5"],
    [utf16(`${a.replace("lot", "\ud800")}\n${b}`), "1 damaged, 2 1.1.3"],
  ];
  for (const [file, expected] of cases) {
    const { kind, entries } = await readProofFile(file);
    assert.equal(kind, "receipts");
    assert.equal(entries.map(({ line, kind, index }) => `${line} ${kind === "record" ? index : kind}`).join(", "), expected);
  }
});

test("a definite failure outranks a doubt, and each receipt is judged in its own log", async (t) => {
  const chain = await startChain(t);
  const [ours, theirs] = [chain, { ...chain, publisher: chain.accounts[1] }].map((chain) => new TestLog(chain));
  for (const log of [ours, theirs]) await log.append("lot", readings(7)).publish();
  await theirs.revoke("1.1.1");
  const pending = '{"status":"pending","index":"1.3.1"}\n';
  const check = async (text, trust) => verifyAll(await readProofFile(text), { rpc: chain.url, ...trust });
  assert.equal((await check(ours.receipts() + pending)).status, "pending");
  const mixed = pending + ours.receipts() + theirs.receipts() + (await offlineLog()).receipt("1.1.1");
  const { status, counts } = await check(mixed);
  assert.deepEqual({ status, counts }, { status: "revoked", counts: { pending: 1, valid: 13, revoked: 1, wrong_chain: 1 } });
  assert.deepEqual((await check(mixed, { publisher: chain.publisher })).counts, { pending: 1, valid: 7, wrong_publisher: 8 });
  assert.equal((await readProofFile(mixed)).claim, undefined);
  assert.equal((await readProofFile(pending + ours.receipts())).claim.publisher, chain.publisher);
});

test("no corruption makes a changed record valid or a stream falsely complete", async (t) => {
  const chain = await startChain(t);
  const log = new TestLog(chain);
  await log.append("other", readings(2)).append("lot", readings(3)).publish();
  await log.append("lot", readings(1)).append("lot", readings(2)).publish();
  const truth = log.streams.flatMap(({ segments }) => segments).flatMap(({ records }) => records);
  const sources = [log.dossier(), log.dossier({ show: (_, at) => ["record", false, "leaf"][at] })];
  const oracle = new Map();
  const seen = new Set();
  for (let seed = 1, random = seeded(13); seed <= 600; seed++) {
    const text = corrupt(sources[seed % 2], random);
    const evidence = await readProofFile(text).catch((error) => assert.ok(error instanceof ReceiptError, error));
    if (!evidence) continue;
    const { status, rows, dossier } = await verifyAll(evidence, { rpc: chain.url });
    for (const row of rows) {
      const receipt = row.receipt();
      if (!receipt) continue;
      const key = JSON.stringify(receipt, (_, value) => (typeof value === "bigint" ? `${value}` : value));
      if (!oracle.has(key)) oracle.set(key, await verify(receipt, { rpc: chain.url }));
      assert.deepEqual([row.status, row.anchor], [oracle.get(key).status, oracle.get(key).anchor], text);
      if (row.status !== "valid") continue;
      const real = truth.find(({ index }) => index === row.index);
      assert.deepEqual([row.stream, row.digest, row.text ?? real.text], [real.stream, real.digest, real.text], text);
    }
    for (const { name } of dossier?.streams.filter((stream) => stream.status === "complete") ?? []) {
      const of = (records) => records.filter(({ stream }) => stream === name).map(({ index, text }) => [index, text]);
      assert.deepEqual(of(rows), of(truth), text);
    }
    seen.add(status).add(dossier?.completeness);
  }
  for (const outcome of ["valid", "record_edited", "root_mismatch", "proof_malformed", "inconsistent", "complete", "gaps", "unproved"]) {
    assert.ok(seen.has(outcome), outcome);
  }
});

test("long work reports its progress, lets other tasks run, and can be stopped", async () => {
  const file = "{}\n".repeat(20_000);
  const fractions = [];
  await readProofFile(file, { onProgress: ({ fraction }) => fractions.push(fraction) });
  assert.deepEqual(fractions, fractions.toSorted((a, b) => a - b));
  assert.ok(fractions.some((fraction) => fraction > 0 && fraction < 1) && fractions.at(-1) === 1);
  await assert.rejects(readProofFile(file, { signal: AbortSignal.timeout(1) }), { name: "TimeoutError" });
});

test("a file past the limits is refused", async () => {
  await assert.rejects(readProofFile(new Uint8Array(MAX_FILE_BYTES + 1)), /over the limit of 256 MiB/);
  const pending = '{"status":"pending","index":"1"}\n';
  await assert.rejects(readProofFile(pending.repeat(MAX_FILE_RECORDS + 1)), /line 500001: the file has over 500,000 records/);
});

test("a mistyped option is refused rather than ignored", async () => {
  const evidence = await readProofFile((await offlineLog()).dossier());
  for (const options of [{ asOf: new Date() }, { digests: ["0x12"] }, { receipts: ["{}"] }, { publisher: "0x12" }, { confirmations: 0 }]) {
    await assert.rejects(verifyAll(evidence, options), TypeError);
  }
  await assert.rejects(readProofFile({}), TypeError);
});
