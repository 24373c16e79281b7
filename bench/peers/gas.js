// Prints the gas tables: the proof libraries in forge, and whole transactions on anvil. Run from the repository's root.

import assert from "node:assert/strict";
import { spawn, spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { createRequire } from "node:module";
import { createInterface } from "node:readline";
import { encodeDeployData, encodeFunctionData, keccak256, toHex } from "viem";

/** The most gas that one transaction may have (EIP-7825). */
const GAS_CAP = 2 ** 24;
const BLOCK_GAS = 60_000_000;
const require = createRequire(import.meta.url);

/** Foundry's native binary, as its npm wrapper would outlive a kill. @param {string} tool */
function foundry(tool) {
  const folder = "node_modules/@foundry-rs";
  const binaries = readdirSync(folder).map((name) => `${folder}/${name}/bin/${tool}`);
  return binaries.find(existsSync) ?? assert.fail(`${tool} is missing: run script/setup`);
}

/** @param {(string | number)[]} cells */
const row = (...cells) => console.log(`| ${cells.map((cell) => cell.toLocaleString("en-US")).join(" | ")} |`);

/** @param {string} title @param {string[]} columns */
function table(title, ...columns) {
  console.log(`\n### ${title}\n\n| ${columns.join(" | ")} |\n|---${"|--:".repeat(columns.length - 1)}|`);
}

function libraries() {
  const names = ["Rootseal", "OpenZeppelin", "Solady"];
  table("One proof of 20 siblings", "Compiler", ...names, "Difference from OpenZeppelin");
  for (const [settings, viaIr] of [["The registry's settings", "false"], ["The same with the IR pipeline", "true"]]) {
    const scratch = "bench/target/scratch/forge";
    const env = { ...process.env, FOUNDRY_VIA_IR: viaIr, FOUNDRY_OUT: `${scratch}/out`, FOUNDRY_CACHE_PATH: `${scratch}/cache`, FOUNDRY_TEST_FAILURES_FILE: `${scratch}/failures` };
    // The test fails where the target is missed, but logs its figures first.
    const { stdout, stderr } = spawnSync(foundry("forge"), ["test", "--match-path", "contracts/test/Gas.t.sol", "-vv"], { env, encoding: "utf8" });
    const gas = names.map((name) => Number(stdout.match(`${name}: (\\d+)`)?.[1] ?? assert.fail(stdout + stderr)));
    const over = (gas[0] / gas[1] - 1) * 100;
    row(settings, ...gas, `${over > 0 ? "+" : ""}${over.toFixed(1)}%`);
  }
}

/** @param {string} url of an anvil */
async function records(url) {
  /** @param {string} method @param {unknown[]} params @returns {Promise<any>} */
  async function rpc(method, ...params) {
    const body = JSON.stringify({ jsonrpc: "2.0", id: 1, method, params });
    const response = await fetch(url, { method: "POST", headers: { "content-type": "application/json" }, body });
    const { result, error } = /** @type {any} */ (await response.json());
    assert.equal(error, undefined);
    return result;
  }
  const [from] = await rpc("eth_accounts");
  /** @param {string | undefined} to @param {string} data */
  async function send(to, data) {
    const hash = await rpc("eth_sendTransaction", { from, to, data, gas: toHex(GAS_CAP) });
    await rpc("evm_mine");
    const receipt = await rpc("eth_getTransactionReceipt", hash);
    return { ok: receipt.status === "0x1", gas: Number(receipt.gasUsed), address: receipt.contractAddress };
  }
  /** @param {any} artifact @param {unknown[]} args */
  async function deploy({ abi, bytecode }, ...args) {
    const { ok, address } = await send(undefined, encodeDeployData({ abi, bytecode, args }));
    assert(ok, "the deployment succeeds");
    /** @param {string} functionName @param {unknown[]} args */
    const call = (functionName, ...args) => send(address, encodeFunctionData({ abi, functionName, args }));
    return { address, call };
  }
  /** @param {ReturnType<typeof send>} sent */
  const gasOf = async (sent) => ((await sent).ok ? (await sent).gas : assert.fail("a transaction failed"));
  let made = 0;
  const newHash = () => keccak256(toHex(made++));

  /** @param {string} name */
  const easArtifact = (name) => require(`@ethereum-attestation-service/eas-contracts/artifacts/contracts/${name}.sol/${name}.json`);
  const eas = await deploy(easArtifact("EAS"), (await deploy(easArtifact("SchemaRegistry"))).address);
  /** @param {string} name */
  const ours = (name) => readFileSync(`crates/registry/artifacts/registry.${name}`, "utf8").trim();
  const registry = await deploy({ abi: JSON.parse(ours("abi.json")), bytecode: `0x${ours("init.hex")}` });
  let sequence = 0;
  /** @param {number} count */
  const publish = (count) => gasOf(registry.call("publish", from, ++sequence, newHash(), count));
  /** @param {number} count */
  const timestamps = (count) => eas.call("multiTimestamp", Array.from({ length: count }, newHash));

  // A new storage slot alone costs 20,000, so the upper bound cannot fit.
  let [most, tooMany] = [1, Math.ceil(GAS_CAP / 20_000)];
  while (tooMany - most > 1) {
    const count = (most + tooMany) >> 1;
    if ((await timestamps(count)).ok) most = count;
    else tooMany = count;
  }
  const full = await gasOf(timestamps(most));
  const single = await gasOf(send(from, newHash()));
  await publish(1);

  table("Gas for each record", "Records", "Rootseal `publish`", "One transaction each", "EAS `multiTimestamp`", "EAS transactions", "EAS blocks");
  for (let count = 1; count <= 1e6; count *= 10) {
    const rest = count % most;
    const total = Math.floor(count / most) * full + (rest && (await gasOf(timestamps(rest))));
    const each = (await publish(count)) / count;
    row(count, each < 100 ? each.toPrecision(3) : Math.round(each), single, Math.round(total / count), Math.ceil(count / most), Math.ceil(total / BLOCK_GAS));
  }
  const perBlock = Math.floor((BLOCK_GAS * most) / full).toLocaleString("en-US");
  console.log(`\nOne \`multiTimestamp\` holds at most ${most} records, and a block about ${perBlock}.`);
}

libraries();
const options = ["--port", "0", "--hardfork", "osaka", "--no-mining", "--gas-limit", String(BLOCK_GAS)];
const anvil = spawn(foundry("anvil"), options, { stdio: ["ignore", "pipe", "inherit"] });
try {
  const address = await new Promise((resolve, reject) => {
    createInterface(anvil.stdout).on("line", (line) => line.startsWith("Listening on ") && resolve(line.split(" ")[2]));
    anvil.on("exit", () => reject(new Error("anvil did not start")));
  });
  await records(`http://${address}`);
} finally {
  anvil.kill();
}
