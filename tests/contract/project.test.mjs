// docs/dapps.md, followed from a separate Foundry project, with other compilers and the binary's receipts.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";
import test from "node:test";
import { encodeFunctionData, parseEther, stringToHex } from "viem";

import { fieldArguments } from "../../web/lib/index.js";
import { codeBlock, foundry, run } from "../web/dapp-support.js";
import { ANVIL_KEY, BINARY, ROOT, newStore, startAnvil } from "../web/support.js";

const PAGE = "docs/dapps.md";
const OLDEST = { SOLC_PACKAGE: join(ROOT, "tests/solc/node_modules/solc") };
const BUILDS = [
  { version: "0.8.13", how: "without the optimizer", env: OLDEST },
  { version: "0.8.13", how: "with the optimizer", env: { ...OLDEST, FOUNDRY_OPTIMIZER: "true" } },
  // This pipeline is slow, so it builds the examples and only the page's test.
  { version: "0.8.39", how: "through the IR pipeline", env: { FOUNDRY_OPTIMIZER: "true", FOUNDRY_VIA_IR: "true" }, brief: true },
];
const SHIPMENT = `time,lot,temp_c,price
2026-03-04T10:00:00Z,A-17,7.7,1234.56
2026-03-04T10:15:00Z,A-17,9.1,1234.56
2026-03-04T10:15:00Z,B-02,12.5,6543.21
`;
const NESTED = { 'a"]\\': "é},\n", ok: true, sensor: [{ id: null, temp: -0.5 }, [[4]]], tags: [], x: {} };

/** Lays out a project as the page says, in the store's folder. Gives the environment for its tools. */
function newProject({ dir, env }) {
  const write = (path, text) => {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), text);
  };
  cpSync(join(ROOT, "contracts/src"), join(dir, "lib/rootseal/contracts/src"), { recursive: true });
  cpSync(join(ROOT, "contracts/examples"), join(dir, "src"), { recursive: true });
  cpSync(join(ROOT, "tests/contract/project"), join(dir, "test"), { recursive: true });
  ["src/ColdChain.sol", "src/Thermometer.sol", "test/Thermometer.t.sol"].forEach((path, position) =>
    write(path, codeBlock(PAGE, "solidity", position)),
  );
  write("remappings.txt", codeBlock(PAGE, "text"));
  write("foundry.toml", codeBlock(PAGE, "toml"));
  write("shipment.csv", SHIPMENT);
  write("nested.json", JSON.stringify(NESTED));
  return { write, env: { ...env, FOUNDRY_SOLC: join(ROOT, "script/solc"), FOUNDRY_OFFLINE: "true" } };
}

test("a user's forge tests load receipts of every kind", async (t) => {
  const store = newStore(t);
  const { write, env } = newProject(store);
  await store.cli("init");
  await store.cli("certify", "shipment.csv", "--fields", "--stream-column", "lot");
  await store.cli("certify", "shipment.csv", "--no-fields", "--stream", "cold-chain");
  await store.cli("certify", "nested.json", "--fields", "--stream", "Città");
  const receipts = {
    whole: ["1.1.3"],
    warm: ["1.1.3", "--only", "temp_c"],
    plain: ["5.1.3"],
    nested: ["7.1.1"],
    "nested-part": ["7.1.1", "--only", "sensor"],
  };
  for (const [name, args] of Object.entries(receipts)) {
    const { stdout } = await store.cli("receipt", ...args);
    write(`test/receipts/${name}.json`, stdout);
    write(`test/receipts/edited-${name}.json`, stdout.replace("9.1", "4.1"));
  }

  for (const build of BUILDS) {
    await t.test(`solc ${build.version} ${build.how}`, async () => {
      const args = ["test", "--force", ...(build.brief ? ["--skip", "Receipts.t.sol"] : [])];
      const output = await run(foundry("forge"), args, { cwd: store.dir, env: { ...env, ...build.env } });
      assert.ok(output.includes(`with Solc ${build.version}`), output);
      assert.match(output, /Compiler run successful!/);
      assert.ok(output.includes(`: ${build.brief ? 1 : 7} tests passed, 0 failed, 0 skipped`), output);
    });
  }
});

test("one warm row of a CSV file refunds the buyer, and no other column is sent", async (t) => {
  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  const { env } = newProject(store);
  await store.cli("init", "--rpc", anvil.url);
  const bin = join(store.dir, "bin");
  mkdirSync(bin);
  symlinkSync(BINARY, join(bin, "rootseal"));
  for (const tool of ["forge", "cast"]) symlinkSync(foundry(tool), join(bin, tool));
  const [publisher, buyer, seller] = await anvil.rpc("eth_accounts");
  const latest = () => anvil.rpc("eth_getBlockByNumber", "latest", true);
  const balanceOf = async (account, block = "latest") => BigInt(await anvil.rpc("eth_getBalance", account, block));
  const now = Number((await latest()).timestamp);

  const reader = {
    PATH: bin + delimiter + env.PATH,
    RPC_URL: anvil.url,
    SIGN: `--unlocked --from ${buyer}`,
    SELLER: seller,
    PUBLISHER: publisher,
    ANCHORED_BY: String(now + 86_400),
    CLAIM_BY: String(now + 2 * 86_400),
  };
  await run("sh", ["-ec", codeBlock(PAGE, "sh", 2)], { cwd: store.dir, env: { ...env, ...reader } });

  const block = await latest();
  const [{ hash, input, to: escrow }] = block.transactions;
  const { gasUsed, effectiveGasPrice } = await anvil.rpc("eth_getTransactionReceipt", hash);
  const before = await balanceOf(buyer, `0x${(Number(block.number) - 1).toString(16)}`);
  assert.equal(await balanceOf(buyer), before + parseEther("1") - BigInt(gasUsed) * BigInt(effectiveGasPrice));
  assert.equal(await balanceOf(escrow), 0n);

  const isSent = (text) => input.includes(stringToHex(text).slice(2));
  assert.deepEqual(['"9.1"', "price", "1234.56", "time", "2026-03"].filter(isSent), ['"9.1"']);
  const whole = (await store.cli("receipt", "1.1.3")).json;
  assert.ok(!input.includes(whole.seed.slice(2)));

  // The npm package gives the same arguments as the command line.
  const { abi } = JSON.parse(readFileSync(join(store.dir, "out/ColdChainEscrow.sol/ColdChainEscrow.json"), "utf8"));
  assert.equal(encodeFunctionData({ abi, functionName: "refund", args: fieldArguments(whole, "temp_c") }), input);
});
