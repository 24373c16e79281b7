// Records that are committed field by field: whole and partial receipts, narrowing, and dossiers.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { concat, keccak256, stringToBytes, stringToHex } from "viem";
import { refuseFields } from "../../web/lib/field-checks.js";
import { joinNames, splitNames } from "../../web/lib/field-names.js";
import { FieldTree, saltOf, splitFields } from "../../web/lib/field-tree.js";
import { fieldArguments, narrow, parseReceipt, readProofFile, receiptText, verify, verifyAll } from "../../web/lib/index.js";
import { leafOf } from "../../web/lib/item.js";
import { ByField, TestLog, asPage, fieldsRecord, startChain } from "./dossier-support.js";
import { ROOT } from "./support.js";

const SEED = `0x${"5e".repeat(16)}`;
const reading = (n) => new ByField({ lot: "A-17", price: "12.50", supplier: "Farm 4", temp_c: `7.${n}`, time: `10:0${n}` });
const NESTED = { "": 0, "/x": 1, "a,b": 2, sensor: [{ id: null, temp: -0.5 }, { temp: 4 }], sensors: 3, "t~": [] };
const paths = ({ fields }) => fields.map(({ path }) => path);

test("the vectors' fields, salts, proofs, digests and leaves", () => {
  const { cases } = JSON.parse(readFileSync(join(ROOT, "tests/vectors/fields.json"), "utf8"));
  assert.ok(cases.length >= 8);
  for (const { stream, record, seed, digest, salt, leaf, fields } of cases) {
    const tree = new FieldTree(splitFields(record), seed);
    assert.deepEqual(tree.disclose(), fields.map(({ path, value, salt, proof }) => ({ path, value, salt, proof })));
    assert.deepEqual([tree.digest, saltOf(seed, 0)], [digest, salt]);
    for (const content of [{ record, seed }, { fields, salt }]) {
      assert.equal(refuseFields({ digest, ...content }), undefined);
      assert.equal(leafOf({ kind: "fields", stream, digest, ...content }), leaf);
    }
  }
});

test("each receipt of the vectors has its verdict", async () => {
  const vectors = JSON.parse(readFileSync(join(ROOT, "tests/vectors/field-receipts.json"), "utf8"));
  assert.ok(vectors.length > 100);
  for (const { name, receipt, expect } of vectors) {
    // Without a node, a receipt that holds together is `unreachable`.
    const { status } = await verify(receipt, { registry: `0x${"1a".repeat(20)}` });
    assert.equal(status === "unreachable" ? "valid" : status, expect, name);
  }
});

test("only a canonical text within the limits has fields", () => {
  const list = (length) => JSON.stringify(Array(length).fill(0));
  const keyed = (key) => `{"${key}":1}`;
  const nested = (depth) => `${"[".repeat(depth)}${"]".repeat(depth)}`;
  for (const text of ["1766208245123456789", "1e+21", '"\\u001f\u007f"', list(4096), keyed("é".repeat(510)), nested(128)]) assert.ok(splitFields(text), text);
  const refused = [
    "", " 1", "1\n", "\uFEFF1", "4.50", "-0", "1E3", "1e21", '"\\u0041"', '"\\/"', '"\\ud800"', '{"b":1,"a":2}', '{"a":1,"a":1}', '{"a": 1}', "[1,]",
    list(4097), keyed(`${"é".repeat(510)}x`), nested(129),
  ];
  for (const text of refused) assert.equal(splitFields(text), undefined, text);
});

test("a publisher cannot commit a field list that no record has", () => {
  const statusOf = (...pairs) => refuseFields(fieldsRecord("s", pairs.map(([path, value = "1"]) => ({ path, value })), SEED))?.status;
  assert.equal(statusOf(['["a"]'], ['["ab"]'], ['["a,"]'], ['["b",1]'], ['["b",10]']), undefined);
  const lists = [
    [['["a"]'], ['["b"]'], ['["a"]']], [['["a",0]'], ['["b"]'], ['["a"]']], [["[]"], ['["a"]']],
    ...['"a"', '[ "a"]', "[-1]", "[1.5]", "[null]", '[["a"]]', `["${"a".repeat(1021)}"]`].map((path) => [[path]]),
    ...["", "1.0", "[1]", '{"a":1}', "[ ]", "a"].map((value) => [['["a"]', value]]),
  ];
  for (const list of lists) assert.equal(statusOf(...list), "proof_malformed", JSON.stringify(list));
});

test("names are joined by commas", () => {
  assert.deepEqual(splitNames(" time, a\\,b ,,/x/0"), ["time", "a,b", "/x/0"]);
  assert.equal(joinNames(["time", "a,b"]), "time,a\\,b");
});

test("fields on a chain", async (t) => {
  const chain = await startChain(t);
  const log = new TestLog(chain);
  await log.append("cold-chain", [reading(1), reading(2), reading(3), { plain: true }]).append("other", [new ByField(NESTED)]).publish();
  const trust = { rpc: chain.url };
  const [whole, partial, nested] = [log.receipt("1.1.3"), log.receipt("1.1.3", ["temp_c", "time"]), log.receipt("3.1.1")];
  const changed = (text, change) => {
    const receipt = JSON.parse(text);
    change(receipt);
    return JSON.stringify(receipt);
  };

  await t.test("whole and partial receipts are valid in every form", async () => {
    for (const [text, hiddenFields] of [[whole, undefined], [partial, 3]]) {
      for (const form of [text, JSON.parse(text), [JSON.parse(text)], parseReceipt(text), receiptText(parseReceipt(text))]) {
        const verdict = await verify(form, trust);
        assert.deepEqual([verdict.status, verdict.hiddenFields], ["valid", hiddenFields]);
      }
    }
  });

  await t.test("each change gets its verdict", async () => {
    const { seed, record } = JSON.parse(whole);
    const { salt, fields } = JSON.parse(partial);
    const cases = [
      [whole, (r) => (r.record = record.replace("12.50", "12.51")), "record_edited"],
      [whole, (r) => (r.record = record.replace(":", ": ")), "record_edited"],
      [whole, (r) => (r.seed = SEED), "record_edited"],
      [whole, (r) => (r.stream = "other"), "root_mismatch"],
      [whole, (r) => (r.salt = salt), "proof_malformed"],
      [whole, (r) => (r.fields = fields), "proof_malformed"],
      [whole, (r) => delete r.seed, "proof_malformed"],
      [whole, (r) => delete r.proof, "unreadable"],
      [partial, (r) => (r.fields[0].value = '"1.0"'), "record_edited"],
      [partial, (r) => (r.fields[0].path = '["price"]'), "record_edited"],
      [partial, (r) => (r.fields[0].proof.index = [5]), "record_edited"],
      [partial, (r) => r.fields.forEach(({ proof }) => (proof.sizes = [6])), "record_edited"],
      [partial, (r) => (r.fields[0].proof.sizes = [6]), "proof_malformed"],
      [partial, (r) => r.fields.reverse(), "proof_malformed"],
      [partial, (r) => r.fields[1].proof.siblings.pop(), "proof_malformed"],
      [partial, (r) => delete r.fields[0].salt, "proof_malformed"],
      [partial, (r) => (r.fields = []), "proof_malformed"],
      [partial, (r) => (r.seed = seed), "proof_malformed"],
      [partial, (r) => (r.salt = SEED), "root_mismatch"],
      // The digest of fields cannot pass for that of a file.
      [partial, (r) => delete r.kind, "root_mismatch"],
    ];
    for (const [text, change, status] of cases) assert.equal((await verify(changed(text, change), trust)).status, status, `${change}`);
  });

  await t.test("narrowing gives the publisher's own partial receipt", () => {
    assert.equal(receiptText(narrow(whole, ["time", "temp_c", "time"])), receiptText(parseReceipt(partial)));
    assert.deepEqual(narrow(partial, ["/time"]), parseReceipt(log.receipt("1.1.3", ["time"])));
    assert.deepEqual(paths(narrow(nested, ["sensor"])), ['["sensor",0,"id"]', '["sensor",0,"temp"]', '["sensor",1,"temp"]']);
    assert.deepEqual(paths(narrow(nested, ["/", "/~1x", "a,b", "/sensor/1", "/t~"])), ['[""]', '["/x"]', '["a,b"]', '["sensor",1,"temp"]', '["t~"]']);
    assert.throws(() => narrow(partial, ["time", "price"]), { name: "RangeError", message: 'the receipt shows no field "price"; it has "temp_c", "time"' });
    for (const names of [[], [""], "time", [7]]) assert.throws(() => narrow(whole, names), TypeError);
    assert.throws(() => narrow(log.receipt("1.1.7"), ["plain"]), /not added field by field/);
    assert.throws(() => narrow(whole.replace("12.50", "1"), ["time"]), { status: "record_edited" });
    assert.throws(() => narrow(whole.replace("cold-chain", "warm"), ["time"]), { status: "root_mismatch" });
  });

  await t.test("a narrowed receipt holds nothing that a hidden value, the seed or the text's hash can be had from", () => {
    const { text, seed, fields } = log.streams[0].segments[0].records[1];
    const hidden = fields.slice(0, 3);
    const hashOf = (each) => keccak256(stringToBytes(each));
    // What the service or a sender adds to a receipt must not be passed on either.
    const narrowed = receiptText(narrow(changed(whole, (r) => Object.assign(r, { id: "secret", url: "secret", anchor: { ...r.anchor, note: "secret" } })), ["temp_c", "time"]));
    const secrets = [seed, hashOf(text), ...hidden.flatMap(({ path, value, salt }) => [salt, hashOf(path), hashOf(value)])];
    for (const secret of [...secrets.map((hex) => hex.slice(2, 18)), "secret", "lot", "A-17", "price", "12.50", "supplier", "Farm"]) assert.ok(!narrowed.includes(secret), secret);
    assert.deepEqual(Object.keys(JSON.parse(narrowed)), ["version", "kind", "stream", "digest", "salt", "fields", "proof", "anchor"]);

    // Even the right guess of a hidden value cannot be confirmed with any 16 bytes that it holds, as a salt or as the seed.
    const hashes = narrowed.match(/0x[0-9a-f]{32,}/g);
    const candidates = hashes.flatMap((hex) => hex.slice(2).match(/.{32}/g).map((half) => `0x${half}`));
    const confirms = (key) => hidden.some(({ path, value }, at) => [key, saltOf(key, at + 1)].some((salt) => hashes.includes(keccak256(concat([hashOf(path), hashOf(value), salt])))));
    assert.ok(confirms(seed));
    assert.deepEqual(candidates.filter(confirms), []);
  });

  await t.test("a field's arguments for a contract", () => {
    const { salt, proof, fields: [field] } = JSON.parse(partial);
    const expected = { path: stringToHex('["temp_c"]'), value: stringToHex('"7.2"'), salt: field.salt, index: 7, size: 5, siblings: field.proof.siblings };
    for (const receipt of [whole, partial]) assert.deepEqual(fieldArguments(receipt, "temp_c"), [chain.publisher, "cold-chain", salt, proof, expected]);
    assert.throws(() => fieldArguments(nested, "sensor"), /has 3 fields; name one, such as "\/sensor\/0\/id"/);
  });

  await t.test("a record given whole and in parts counts once, by the copy that shows most", async () => {
    const keptOf = async (...texts) => {
      const { rows, counts } = await verifyAll(await readProofFile(texts.join("\n")), trust);
      return [counts, rows.findIndex(({ repeat }) => !repeat)];
    };
    assert.deepEqual(await keptOf(partial, whole, log.receipt("1.1.3", ["lot"])), [{ valid: 1 }, 1]);
    assert.deepEqual(await keptOf(log.receipt("1.1.3", ["lot"]), partial), [{ valid: 1 }, 1]);
  });

  await t.test("in a dossier a partial record is a gap, unless it shows what is needed", async () => {
    const forms = { "1.1.1": ["temp_c", "time"], "1.1.3": ["time"], "3.1.1": ["sensor"] };
    const text = log.dossier({ show: ({ index }) => forms[index] ?? true });
    const proofs = await readProofFile(asPage(text));
    assert.deepEqual(proofs.entries.map(({ kind, hiddenFields }) => [kind, hiddenFields]), [["partial", 3], ["partial", 4], ["record", undefined], ["record", undefined], ["partial", 5]]);
    for (const { index, receipt } of proofs.entries) assert.deepEqual(receipt(), parseReceipt(log.receipt(index, forms[index])));
    const streamsWith = async (options) => {
      const { status, dossier } = await verifyAll(proofs, { ...trust, ...options });
      assert.equal(status, "valid");
      return dossier.streams.map(({ status, records, gaps }) => `${status} ${records} ${gaps.map(({ from, to, reason }) => `${from}..${to} ${reason}`)}`);
    };
    const unnamed = ["gaps 2 1.1.1..1.1.3 partial", "gaps 0 3.1.1..3.1.1 partial"];
    for (const options of [{}, { need: [] }, { need: ["sensor"] }, { digests: proofs.entries.map(({ digest }) => digest) }]) assert.deepEqual(await streamsWith(options), unnamed);
    assert.deepEqual(await streamsWith({ need: ["time"] }), ["complete 4 ", unnamed[1]]);
    assert.deepEqual(await streamsWith({ need: ["time", "temp_c"] }), ["gaps 3 1.1.3..1.1.3 partial", unnamed[1]]);
    assert.deepEqual(await streamsWith({ need: ["/sensor/0/temp"] }), [unnamed[0], "complete 1 "]);
    await assert.rejects(verifyAll(proofs, { need: "time" }), TypeError);

    const { rows, dossier } = await verifyAll(await readProofFile(text.replace("7.1", "2.1").replace("7.3", "2.3")), { ...trust, need: ["time"] });
    assert.deepEqual([rows.map(({ status }) => status), dossier.completeness], [["record_edited", "valid", "record_edited", "valid", "valid"], "unproved"]);
  });

  await t.test("revoking the record revokes each part of it", async () => {
    await log.revoke("1.1.3");
    for (const text of [whole, partial]) assert.equal((await verify(text, trust)).status, "revoked");
  });
});
