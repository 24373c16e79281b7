// One record counts once, however often it is given.

import assert from "node:assert/strict";
import test from "node:test";
import { readProofFile, verifyAll } from "../../web/lib/index.js";
import { TestLog, startChain } from "./dossier-support.js";

const kept = ({ rows, given }) => [...rows, ...given].filter(({ repeat }) => !repeat);

test("repeats", async (t) => {
  const chain = await startChain(t);
  const [log, theirs] = [chain, { ...chain, publisher: chain.accounts[1] }].map((chain) => new TestLog(chain));
  for (const each of [log, theirs]) await each.append("lot", [{ n: 1 }, { n: 1 }]).publish();
  const first = log.receipt("1.1.1");
  const check = async (...texts) => {
    const [main, ...receipts] = await Promise.all(texts.map((text) => readProofFile(text)));
    return verifyAll(main, { rpc: chain.url, receipts });
  };

  await t.test("equal texts and another publisher's equal leaf are other records", async () => {
    const { counts, repeats, rows } = await check([first, log.receipt("1.1.3"), first, theirs.receipt("1.1.1")].join("\n"));
    assert.deepEqual([counts, repeats, rows.map(({ repeat }) => repeat)], [{ valid: 3 }, 1, [undefined, undefined, true, undefined]]);
  });

  await t.test("each different edit shows", async () => {
    const { counts, repeats } = await check([1, 2, 3, 3].map((n) => first.replace(":1}", `:${n}}`)).join("\n"));
    assert.deepEqual([counts, repeats], [{ valid: 1, record_edited: 2 }, 1]);
  });

  await t.test("a text is kept before a bare leaf", async () => {
    const report = await check(log.dossier({ show: ({ index }) => (index === "1.1.1" ? "leaf" : true) }), first);
    assert.deepEqual([report.counts, report.repeats, kept(report).map(({ kind }) => kind)], [{ valid: 2 }, 1, ["record", "record"]]);
  });

  await t.test("the earliest anchor is kept, and a disowned one does not vanish", async () => {
    await chain.rpc("evm_increaseTime", 60);
    await log.append("other", [1]).publish();
    log.streams[0].segments[0].earliest = log.snapshots[1];
    const both = `${log.receipt("1.1.1")}\n${first}`;
    assert.deepEqual(kept(await check(both)).map(({ anchor }) => anchor.sequence), [1n]);
    await log.disown(2);
    assert.deepEqual((await check(both)).counts, { disowned: 1, valid: 1 });
  });

  await t.test("single receipts are one record by their transaction, whatever index they claim", async () => {
    const { chainId, publisher } = chain;
    const { digest, record } = JSON.parse(first);
    const send = async () => (await chain.rpc("eth_sendTransactionSync", { from: publisher, to: publisher, data: digest })).transactionHash;
    const single = (transaction, last) =>
      JSON.stringify({ version: 1, kind: "single", index: [1, 1, last], stream: "lot", record, digest, anchor: { chainId, publisher, transaction } });
    const [a, b] = [await send(), await send()];
    const { counts, repeats } = await check([single(a, 1), single(a, 3), single(b, 5)].join("\n"));
    assert.deepEqual([counts, repeats], [{ valid: 2 }, 1]);
  });
});
