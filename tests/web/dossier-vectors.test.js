// The dossier vectors that the Rust verifier is tested on, with their roots anchored on anvil.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { encodeFunctionData } from "viem";
import { readProofFile, registryAbi, verifyAll } from "../../web/lib/index.js";
import { artifact } from "./dossier-support.js";
import { ROOT, startAnvil } from "./support.js";

const VECTORS = JSON.parse(readFileSync(join(ROOT, "tests/vectors/dossiers.json"), "utf8"));

test("unreadable vectors are refused at their line", async (t) => {
  for (const { name, dossier, expect } of VECTORS.filter(({ expect }) => "unreadable" in expect)) {
    await t.test(name, () => assert.rejects(readProofFile(dossier), { status: "unreadable", line: expect.unreadable }));
  }
});

test("readable vectors have their flaws and their completeness", async (t) => {
  const { url, rpc } = await startAnvil(t, ["--chain-id", "1936023916", "--auto-impersonate", "--base-fee", "0", "--gas-price", "0"]);
  for (const { name, dossier: text, expect, withNeed } of VECTORS.filter(({ expect }) => "records" in expect)) {
    await t.test(name, async (t) => {
      const empty = await rpc("evm_snapshot");
      t.after(() => rpc("evm_revert", empty));
      const evidence = await readProofFile(text);
      const { registry, publisher } = evidence.claim;
      await rpc("anvil_setCode", registry, artifact("runtime"));
      // The header names the covering root first, and that one must be the last anchor.
      const roots = [...new Set(text.toLowerCase().match(/(?<="root"\s*:\s*")0x\w{64}/g))].reverse();
      for (const [at, root] of roots.entries()) {
        const data = encodeFunctionData({ abi: registryAbi, functionName: "publish", args: [publisher, at + 1, root, 1] });
        await rpc("eth_sendTransactionSync", { from: publisher, to: registry, data, gas: "0x30000", gasPrice: "0x0" });
      }
      const judge = async (need) => {
        const report = await verifyAll(evidence, { rpc: url, registry, need });
        for (const stream of report.dossier.streams) for (const extra of ["cause", "lack"]) delete stream[extra];
        return report;
      };
      if (withNeed) assert.deepEqual((await judge(withNeed.need)).dossier.streams, withNeed.streams);
      const { rows, dossier } = await judge();
      const records = rows.map(({ index, status }) => ({ index, flaw: status === "valid" ? null : status }));
      assert.deepEqual({ records, consistent: !dossier.inconsistent, streams: dossier.streams }, expect);
    });
  }
});
