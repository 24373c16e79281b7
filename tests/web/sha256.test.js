// Comparing a file with each kind of record, and with the SHA-256 that a record states.

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import test from "node:test";
import { compareFile, digestsOf, readProofFile, sha256Of, verifyAll } from "../../web/lib/index.js";
import { Sha256 } from "../../web/lib/sha256.js";
import { seeded } from "./corruptions.js";
import { BareDigest, ByField, TestLog } from "./dossier-support.js";

const sha256 = (bytes) => createHash("sha256").update(bytes).digest("hex");
const REPORT = "%PDF a report";

test("SHA-256 in parts is that of Node.js, at every length around a block", async () => {
  const random = seeded(1);
  for (let length = 0; length < 200; length++) {
    const bytes = Uint8Array.from({ length }, () => random(256));
    const cut = random(length + 1);
    assert.equal(new Sha256().update(bytes.subarray(0, cut)).update(bytes.subarray(cut)).digest(), `0x${sha256(bytes)}`);
  }
  assert.equal(await sha256Of(new Blob([REPORT])), `0x${sha256(REPORT)}`);
});

test("a file against each kind of record", async () => {
  const hash = sha256(REPORT);
  const log = new TestLog({ chainId: 1, registry: `0x${"1a".repeat(20)}`, publisher: `0x${"2b".repeat(20)}` });
  const records = [
    { name: "report.pdf", sha256: hash }, { sha256: `0x${hash.toUpperCase()}` }, new ByField({ name: "report.pdf", sha256: hash }),
    { file: { sha256: hash } }, `{"sha256":"${hash}","sha256":"${sha256("")}"}`, new BareDigest(`0x${hash}`),
  ];
  await log.append("papers", records).publish({ send: false });
  const compare = (content, receipt) => compareFile(new Blob([content]), receipt).then(({ matches, by, cause }) => (matches ? by : `no: ${cause}`));
  for (const receipt of [log.receipt("1.1.1"), log.receipt("1.1.3"), log.receipt("1.1.5"), log.receipt("1.1.5", ["sha256"])]) {
    assert.deepEqual([await compare(REPORT, receipt), await compare("%PDF edited", receipt)], ["sha256", "no: differs"]);
  }
  for (const index of ["1.1.7", "1.1.9"]) assert.equal(await compare(REPORT, log.receipt(index)), "no: differs");
  assert.deepEqual([await compare(REPORT, log.receipt("1.1.11")), await compare("other", log.receipt("1.1.11"))], ["no: digest_is_sha256", "no: differs"]);

  const copy = JSON.stringify({ sha256: hash, name: "report.pdf" }, null, 2);
  assert.equal(await compare(copy, log.receipt("1.1.5")), "canonical");
  assert.equal(await compare(copy, log.receipt("1.1.5", ["name"])), "no: partial");

  const proofs = await readProofFile(log.dossier());
  const matched = async (options) => (await verifyAll(proofs, options)).rows.filter((row) => row.matched).map((row) => row.index);
  assert.deepEqual(await matched({ sha256s: [hash] }), ["1.1.1", "1.1.3", "1.1.5"]);
  assert.deepEqual(await matched({ digests: Object.values(await digestsOf(new Blob([copy]))) }), ["1.1.1", "1.1.5"]);
  await assert.rejects(verifyAll(proofs, { sha256s: ["0x12"] }), TypeError);
});
