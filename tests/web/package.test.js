// The npm package as a user gets it: packed, then installed in another project.

import assert from "node:assert/strict";
import { cpSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";

import { certifiedReadings, codeBlock, run } from "./dapp-support.js";
import { ROOT } from "./support.js";

const LICENCES = ["LICENSE-APACHE", "LICENSE-MIT"];

// Each expected error shows that a type is exact, and not `any`.
const TYPED_USE = `
import { type Proof, STANDARD_REGISTRY as address, parseReceipt, readProofFile, registryAbi as abi, verify, verifyAll } from "rootseal";
import type { PublicClient } from "viem";

declare const client: PublicClient, proof: Proof;
const [, anchor] = await client.readContract({ address, abi, functionName: "check", args: [address, "0x", proof] });
anchor.timestamp satisfies bigint;
// @ts-expect-error
anchor.timestamp satisfies string;
// @ts-expect-error
await client.readContract({ address, abi, functionName: "check", args: [address, proof] });
// @ts-expect-error
(await verify(parseReceipt(""))).status === "fine";
// @ts-expect-error
(await verifyAll(await readProofFile(""))).dossier?.streams[0].status === "fine";
`;

test("the ABI and the types are not stale", () => run(process.execPath, [join(ROOT, "web/types/generate.mjs"), "--check"]));

test("the installed tarball", async (t) => {
  const { anvil, store, receipt } = await certifiedReadings(t);
  const write = (name, text) => writeFileSync(join(store.dir, name), text);
  const node = (...args) => run(process.execPath, args, { cwd: store.dir });
  const npm = (...args) => run("npm", [...args, "--offline", "--no-audit", "--cache", "npm-cache"], { cwd: store.dir });
  const modules = join(store.dir, "node_modules");

  write("package.json", '{ "type": "module" }');
  const [{ filename, files, version }] = JSON.parse(await npm("pack", join(ROOT, "web"), "--json"));
  await npm("install", `./${filename}`);
  write("receipt.json", JSON.stringify(receipt));
  const { publisher } = receipt.anchor;

  await t.test("holds only the verifier, and needs nothing else", async () => {
    const others = files.map(({ path }) => path).filter((path) => !/^(lib\/[\w-]+\.js|types\/[\w-]+\.d\.ts)$/.test(path));
    assert.deepEqual(others.sort(), [...LICENCES, "README.md", "package.json"]);
    // npm packs no links, so web/ has copies.
    for (const name of LICENCES) assert.deepEqual(readFileSync(join(modules, "rootseal", name)), readFileSync(join(ROOT, name)));
    assert.deepEqual(readdirSync(modules).filter((name) => !name.startsWith(".")), ["rootseal"]);
    assert.equal(version, readFileSync(join(ROOT, "Cargo.toml"), "utf8").match(/^version = "(.*)"/m)[1]);
  });

  await t.test("runs the examples of its README and its manual", async () => {
    await store.cli("dossier", "--stream", "cold-chain", "--out", "lot.jsonl");
    const examples = [
      ["web/README.md", 0, "receipt.json", "valid"],
      ["web/README.md", 1, "lot.jsonl", "valid 3 complete"],
      ["docs/javascript.md", 0, "receipt.json", "valid"],
      ["docs/javascript.md", 1, "lot.jsonl", "valid\ncold-chain complete 3"],
    ];
    for (const [page, position, file, output] of examples) {
      write("example.js", codeBlock(page, "js", position));
      assert.equal(await node("example.js", file, anvil.url, publisher), output);
    }
  });

  await t.test("narrows a receipt as its manual says", async () => {
    write("row.jsonl", '{"price":"12.50","temp_c":"7.7"}\n');
    await store.cli("certify", "row.jsonl", "--fields", "--stream", "sales");
    write("whole.json", (await store.cli("receipt", "3.1.1")).stdout);
    write("narrow.js", codeBlock("docs/javascript.md", "js", 2));
    write("part.json", await node("narrow.js", "whole.json", "temp_c"));
    assert.doesNotMatch(readFileSync(join(store.dir, "part.json"), "utf8"), /price/);
    await store.cli("verify", "part.json");
  });

  for (const name of ["viem", "@types"]) symlinkSync(join(ROOT, "node_modules", name), join(modules, name));
  cpSync(join(ROOT, "examples/viem/verify.js"), join(store.dir, "verify.js"));

  await t.test("has types that viem infers from", async () => {
    const tsc = [join(ROOT, "node_modules/typescript/bin/tsc"), "--noEmit", "--strict", "--module", "nodenext"];
    write("use.ts", TYPED_USE);
    await Promise.all([
      node(...tsc, "--checkJs", "--skipLibCheck", "--types", "node", "use.ts", "verify.js"),
      // The package's own declarations, without `--skipLibCheck` to hide their errors.
      node(...tsc, "--skipDefaultLibCheck", "--typeRoots", "none", "node_modules/rootseal/types/index.d.ts"),
    ]);
  });

  await t.test("runs the viem example", async () => {
    const example = (file, by = publisher) => node("verify.js", file, anvil.url, by);
    const notValid = { code: 1, stdout: "not valid\n" };
    write("edited.json", JSON.stringify({ ...receipt, record: '{"temp":9}' }));
    await Promise.all([
      example("receipt.json").then((answer) => assert.equal(answer, "valid")),
      assert.rejects(example("edited.json"), notValid),
      assert.rejects(example("receipt.json", `0x${"12".repeat(20)}`), notValid),
    ]);
    await store.cli("revoke", "1.1.3");
    await assert.rejects(example("receipt.json"), notValid);
    await anvil.stop();
    await assert.rejects(example("receipt.json"), ({ code, stderr }) => code === 2 && !stderr.includes(anvil.url));
  });
});
