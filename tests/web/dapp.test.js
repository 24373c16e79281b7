// docs/dapps.md, followed from a separate Foundry project, on anvil, with the binary's receipts.

import assert from "node:assert/strict";
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { delimiter, join, resolve } from "node:path";
import test from "node:test";
import { createWalletClient, getAddress, getContract, http, publicActions } from "viem";

import { checkIn, currentCode, receiptOnceCertified } from "./attendance-support.js";
import { certifiedReadings, codeBlock, foundry, run } from "./dapp-support.js";
import { ROOT, newStore, startServer } from "./support.js";

const [UNKNOWN, REVOKED, DISOWNED] = [0, 2, 3];
const [ADA, BOB, EVE] = ["5a", "b0", "e7"].map((byte) => getAddress(`0x${byte.repeat(20)}`));
const fieldsOf = ({ record, salt, proof }) => [record, salt, proof];

/** Builds the page's contract and the badge with Foundry's default settings, and gives a reader of artifacts. */
async function buildProject(t) {
  const { dir } = newStore(t);
  for (const path of ["contracts/src", "foundry.toml"]) cpSync(join(ROOT, path), join(dir, "lib/rootseal", path), { recursive: true });
  cpSync(join(ROOT, "contracts/examples"), join(dir, "src"), { recursive: true });
  writeFileSync(join(dir, "src/ColdChain.sol"), codeBlock("docs/dapps.md", "solidity"));
  writeFileSync(join(dir, "remappings.txt"), codeBlock("docs/dapps.md", "text"));
  writeFileSync(join(dir, "foundry.toml"), "[profile.default]\n");
  await run(foundry("forge"), ["build", "--offline", "--use", join(ROOT, "script/solc")], { cwd: dir });
  return (name) => JSON.parse(readFileSync(join(dir, `out/${name}.sol/${name}.json`)));
}

/** Deploys from an account that is neither the publisher nor in any record. */
async function deploy(anvil, { abi, bytecode }, args) {
  const account = (await anvil.rpc("eth_accounts"))[1];
  const chain = { id: Number(await anvil.rpc("eth_chainId")) };
  const transport = http(anvil.url, { retryCount: 0 });
  const client = createWalletClient({ account, chain, transport, pollingInterval: 20 }).extend(publicActions);
  const mined = async (sent) => client.waitForTransactionReceipt({ hash: await sent });
  const { contractAddress: address } = await mined(client.deployContract({ abi, bytecode: bytecode.object, args }));
  return { ...getContract({ address, abi, client }), account, mined };
}

test("a separate Foundry project", async (t) => {
  const [artifact, { anvil, store, receipt }] = await Promise.all([buildProject(t), certifiedReadings(t)]);
  const { registry, publisher, timestamp } = receipt.anchor;

  await t.test("the page's contract gives the anchor's time", async () => {
    const { read } = await deploy(anvil, artifact("ColdChain"), [publisher]);
    assert.equal(await read.certifiedAt(fieldsOf(receipt)), BigInt(timestamp));
    assert.equal(await read.certifiedAt(fieldsOf({ ...receipt, record: '{"temp":9}' })), 0n);
  });

  await t.test("the badge takes real check-ins", async (t) => {
    const server = await startServer(t, { store });
    const [tower, museum] = await Promise.all(["Tower", "Musée"].map((title) => server.api("POST", "v1/events", { title })));
    const visit = async (event, fields) => (await checkIn(server, event, (await currentCode(server, event)).code, fields)).id;
    const ids = [
      await visit(tower, { address: ADA, name: `Ada","address":"${EVE.toLowerCase()}` }),
      await visit(tower, { address: BOB }),
      await visit(tower, { address: BOB, name: "Zoë" }),
      await visit(tower, { name: `{"address":"${EVE.toLowerCase()}"}` }),
      await visit(museum, { address: EVE }),
    ];
    await server.api("POST", "v1/publish");
    const [ada, revoked, bob, smuggled, elsewhere] = await Promise.all(ids.map((id) => receiptOnceCertified(server, id)));
    await server.stop();

    const badge = await deploy(anvil, artifact("AttendanceBadge"), [registry, publisher, "Tower"]);
    const claim = (receipt, on = badge) => on.mined(on.write.claim(fieldsOf(receipt)));
    const refuses = (receipt, expected, on = badge) =>
      assert.rejects(on.simulate.claim(fieldsOf(receipt)), ({ cause: { data } }) => {
        assert.deepEqual([data.errorName, ...(data.args ?? [])], expected);
        return true;
      });
    const balances = (on = badge) => Promise.all([ADA, BOB, EVE, on.account].map((holder) => on.read.balanceOf([holder])));

    await refuses({ ...ada, record: ada.record.replace(ADA.toLowerCase(), EVE.toLowerCase()) }, ["NotCertified", UNKNOWN]);
    await claim(ada);
    assert.deepEqual(await balances(), [1n, 0n, 0n, 0n]);
    await refuses(ada, ["AlreadyClaimed", ADA]);
    await refuses(smuggled, ["NoAddress"]);
    await refuses(elsewhere, ["NotCertified", UNKNOWN]);
    await refuses(bob, ["NotCertified", UNKNOWN], await deploy(anvil, artifact("AttendanceBadge"), [registry, EVE, "Tower"]));
    const museumBadge = await deploy(anvil, artifact("AttendanceBadge"), [registry, publisher, "Musée"]);
    await claim(elsewhere, museumBadge);
    assert.deepEqual(await balances(museumBadge), [0n, 0n, 1n, 0n]);

    const indexOf = ({ proof }) => proof.index.join(".");
    await store.cli("revoke", indexOf(revoked));
    await refuses(revoked, ["NotCertified", REVOKED]);

    // Once their anchor is disowned, the same records get receipts against the next.
    await store.cli("certify", "readings.jsonl", "--stream", "later");
    await store.cli("disown", String(bob.anchor.sequence));
    await refuses(bob, ["NotCertified", DISOWNED]);
    const [laterAda, laterBob] = await Promise.all([ada, bob].map(async (old) => (await store.cli("receipt", indexOf(old))).json));
    assert.notDeepEqual(laterAda.proof, ada.proof);
    await refuses(laterAda, ["AlreadyClaimed", ADA]);
    await claim(laterBob);
    assert.deepEqual(await balances(), [1n, 1n, 0n, 0n]);
  });
});

test("cast call takes `receipt --calldata`, before and after a revocation", async (t) => {
  const { anvil, store, receipt } = await certifiedReadings(t);
  const bin = join(store.dir, "bin");
  mkdirSync(bin);
  symlinkSync(resolve(process.env.ROOTSEAL_BIN ?? join(ROOT, "target/debug/rootseal")), join(bin, "rootseal"));
  symlinkSync(foundry("cast"), join(bin, "cast"));
  const env = { ...store.env, PATH: bin + delimiter + store.env.PATH, RPC_URL: anvil.url };
  const asThePageSays = () => run("sh", ["-c", codeBlock("docs/dapps.md", "sh")], { cwd: store.dir, env });
  const word = (digit) => `0x${digit.padStart(64, "0")}`;

  assert.equal(await asThePageSays(), word("1"));
  await store.cli("revoke", "1.1.1");
  assert.equal(await asThePageSays(), word("0"));

  const { chainId, to, data } = (await store.cli("receipt", "1.1.3", "--calldata")).json;
  assert.equal(chainId, receipt.anchor.chainId);
  assert.equal(await run(foundry("cast"), ["call", to, data, "--rpc-url", anvil.url]), word("1"));
});
