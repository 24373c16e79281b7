// Every command, on the sandbox and on anvil, with its errors.

import { copyFileSync } from "node:fs";
import { join } from "node:path";

import { ANVIL_KEY, ROOT, startAnvil, startHttp } from "../web/support.js";
import { setOf } from "./compare.js";

/** @import { Walk } from "./walk.js" */

const DIGEST = `0x${"ab".repeat(32)}`;
const OTHER_ADDRESS = `0x${"11".repeat(20)}`;
const READINGS = "lot,temp\n7,4.5\n8,4.6\n8,4.6\n";

/** Notes the flags, variables and subcommands that each `--help` lists, and gives the commands. */
export async function help(/** @type {Walk} */ walk, command = "") {
  walk.begin("help");
  const { exit, stdout } = await walk.output(`${command} --help`.trim());
  const all = (/** @type {RegExp} */ pattern, source = stdout) => [...source.matchAll(pattern)].map((match) => match[1]);
  const listed = all(/^ {2}([a-z-]+)/gm, stdout.match(/^Commands:\n(.+\n)+/m)?.[0] ?? "").filter((name) => name !== "help");
  const flags = all(/^ {2,6}(?:-\w, )?(--[a-z-]+)/gm);
  walk.note(command || "rootseal", { exit, commands: setOf(listed), flags: setOf(flags), variables: setOf(all(/\[env:\s+(\w+)/g)) });
  const commands = listed.map((name) => `${command} ${name}`.trim());
  for (const name of [...commands]) commands.push(...(await help(walk, name)));
  return commands;
}

export async function withoutStore(/** @type {Walk} */ walk) {
  walk.begin("no store", { ROOTSEAL_STORE: "absent" });
  walk.write("readings.csv", READINGS);
  walk.write("events.jsonl", '{"line":"a","n":1e2}\n{"n":2,"line":"b"}\n');
  walk.write("document.json", '{"list":[{"b":1,"a":[true,null]},"é"]}');
  walk.write("titled.csv", "Report\n\nlot;temp;temp\n7;4,5;1\n");
  walk.write("bad.jsonl", '{"a":1}\n{"a":\n');
  walk.write("bad.csv", 'a,b\n"1,2\n');
  walk.write("scan.pdf", "%PDF-1.7");
  copyFileSync(join(ROOT, "crates/ingest/tests/ingest/fixtures/openpyxl-1904.xlsx"), join(walk.folder, "book.xlsx"));

  for (const input of ["readings.csv", "titled.csv", "events.jsonl --stream-column line", "document.json --each /list", "book.xlsx --no-header", "scan.pdf"]) {
    await walk.run(`add ${input} --dry-run`);
  }
  for (const line of ["status", "publish", "receipt 1.1.1", "add readings.csv", "fsck", "status --store ftp://x"]) await walk.run(line, 2);
  for (const line of ["nonsense", "status --nonsense", "receipt 1.2.1", "add", "cost --records 0"]) await walk.run(line, 2);
  await walk.run("cost");
  await walk.run("cost --records 500 --streams 2 --failures 0,2 --interval 1h --gas-price 20 --svg cost.svg");
  const { exit, stdout } = await walk.output("completions bash");
  walk.note("completions bash", { exit, completes: stdout.includes("complete -F") });
}

export async function onSandbox(/** @type {Walk} */ walk) {
  walk.begin("sandbox", { ROOTSEAL_STORE: "sandbox" });
  walk.noteNewAddress((await walk.run("init"))?.publisher);
  await walk.run("init", 2);
  await walk.run("status");
  await walk.run("publish");
  await walk.run("add readings.csv --stream line-4 --source readings");
  await walk.run("add readings.csv --stream line-4 --source readings");
  await walk.run(`add scan.pdf --digest ${DIGEST}`);
  await walk.run("add - --stream piped", 0, '{"z":1,"a":2}\n');
  for (const input of ["bad.jsonl", "bad.csv", "missing.csv", "readings.csv --stream-column none"]) await walk.run(`add ${input}`, 2);
  await walk.run("status");
  await walk.run("receipt 1.1.1", 3);
  await walk.run("check readings.csv", 3);
  await walk.run("simulate publish");
  await walk.run("publish");
  await walk.run("certify events.jsonl --stream-column line");
  await walk.run("certify bad.csv", 2);
  await walk.run("status --limit 2");
  await walk.run("config");
  await walk.run("config --max-fee 90 --replace-after 2m");
  await receipts(walk);

  await walk.run("check readings.csv --all");
  walk.write("edited.csv", READINGS.replace("4.5", "4.4"));
  await walk.run("check edited.csv --stream line-4", 1);
  await walk.run("simulate verify 1.1.1");
  await walk.run("simulate revoke 1.1.1");
  await walk.run("revoke 1.1.1 --calldata");
  await walk.run("revoke 1.1.1");
  await walk.run("revoke 1.1.1");
  await walk.run("revoke 9.9.9", 2);
  await walk.run("verify receipt.json", 1);
  await walk.run("simulate verify receipt.json", 1);
  await walk.run("forget 5.1.1");
  await walk.run("forget 99.1.1", 2);
  await walk.run("receipt 5.1.1", 2);
  await walk.run("export --out sandbox.bundle --records");
  walk.note("the bundle", { lines: walk.readLines("sandbox.bundle") });
  await walk.run("audit sandbox.bundle --all-proofs --html audit.html");
  await walk.run("audit readings.csv", 2);

  await walk.run("token create press --stream line-4");
  await walk.run("token create press", 2);
  await walk.run("token list");
  await walk.run("token revoke press");
  await walk.run("token revoke press", 2);
  await walk.run("fsck");
  await walk.run("backup copy");
  await walk.run("backup copy", 2);
  await walk.run("migrate moved");
  await walk.run("migrate moved", 2);
  await walk.run("fsck --store moved");
  walk.write("damaged/rootseal.db", "not a database".repeat(100));
  await walk.run("fsck --store damaged", 1);
  await walk.run("add document.json --stream line-4");
}

/** Each form of a receipt, and each verdict that needs no other chain. */
async function receipts(/** @type {Walk} */ walk) {
  const receipt = await walk.run("receipt 1.1.1");
  for (const form of ["--all", "1.1.3 --explain", "1.1.3 --id", "1.1.3 --calldata"]) await walk.run(`receipt ${form}`);
  await walk.run("receipt 1.1.99", 2);
  walk.write("receipt.json", receipt);
  await walk.run("verify receipt.json");
  await walk.run(`verify receipt.json --publisher ${OTHER_ADDRESS}`, 1);
  await walk.run("verify receipt.json --confirmations 50", 3);
  await walk.run("verify receipt.json --record scan.pdf", 1);
  await walk.run("verify missing.json", 2);
  walk.write("file.json", await walk.run("receipt 3.1.1"));
  await walk.run("verify file.json --record scan.pdf");
  for (const [name, exit, changed] of [
    ["edited", 1, { ...receipt, record: "{}" }],
    ["salted", 1, { ...receipt, salt: `0x${"00".repeat(16)}` }],
    ["short", 1, { ...receipt, proof: { ...receipt.proof, siblings: [] } }],
    ["elsewhere", 1, { ...receipt, anchor: { ...receipt.anchor, registry: OTHER_ADDRESS } }],
    ["unanchored", 1, { ...receipt, anchor: { ...receipt.anchor, publisher: OTHER_ADDRESS } }],
    ["newer", 2, { ...receipt, version: 99 }],
    ["pending", 3, { status: "pending", index: "1.1.1" }],
    ["text", 2, "no receipt"],
  ]) {
    walk.write(`${name}.json`, changed);
    await walk.run(`verify ${name}.json`, exit);
  }
}

export async function singleStrategy(/** @type {Walk} */ walk) {
  walk.begin("single", { ROOTSEAL_STORE: "single" });
  walk.noteNewAddress((await walk.run("init --strategy single"))?.publisher);
  await walk.run("certify readings.csv");
  walk.write("single.json", await walk.run("receipt 1.1.3"));
  await walk.run("verify single.json");
  await walk.run("status");
  await walk.run("revoke 1.1.1", 2);
  await walk.run("export --out single.bundle", 2);
}

export async function onAnvil(/** @type {Walk} */ walk) {
  const { url, rpc } = await startAnvil(walk);
  walk.begin("anvil", { ROOTSEAL_STORE: "anvil" });
  await walk.run(`init --rpc ${url}`, 2);
  walk.env.ROOTSEAL_PRIVATE_KEY = "nonsense";
  await walk.run(`deploy --rpc ${url}`, 2);
  walk.env.ROOTSEAL_PRIVATE_KEY = ANVIL_KEY;
  await walk.run(`deploy --rpc ${url}`);
  await walk.run(`deploy --rpc ${url}`);
  await walk.run(`init --rpc ${url} --confirmations 1`);
  await walk.run("certify readings.csv");
  const receipt = await walk.run("receipt 1.1.1");
  const { publisher } = receipt.anchor;
  walk.write("anvil.json", receipt);
  await walk.run(`verify anvil.json --rpc ${url} --publisher ${publisher} --store absent`);
  await walk.run(`verify receipt.json --rpc ${url} --store absent`, 1);
  const down = await startHttp(walk, (/** @type {unknown} */ _, /** @type {any} */ response) => response.writeHead(404).end());
  await walk.run(`verify anvil.json --rpc ${down} --store absent`, 3);

  walk.write("evidence.json", await walk.run("receipt 1.1.1 --evidence"));
  const { hash } = await rpc("eth_getBlockByNumber", "latest", false);
  await walk.run(`verify evidence.json --offline --block-hash ${hash} --publisher ${publisher}`);
  await walk.run(`verify evidence.json --offline --block-hash ${DIGEST} --publisher ${publisher}`, 1);
  await walk.run("export --out anvil.bundle");
  await walk.run(`audit anvil.bundle --rpc ${url} --publisher ${publisher} --store absent`);
  await walk.run(`simulate verify anvil.json --rpc ${url}`);

  await rpc("evm_setAutomine", false);
  await walk.run("certify events.jsonl --no-wait", 3);
  await walk.run("status");
  await rpc("evm_mine");
  await rpc("evm_setAutomine", true);
  await walk.run("publish");

  await walk.run("signer");
  await walk.run(`signer ${OTHER_ADDRESS} --calldata`);
  await walk.run(`signer ${OTHER_ADDRESS}`);
  await walk.run("signer --clear");
  await walk.run("disown 9", 2);
  await walk.run("disown 1 --calldata");
  await walk.run("disown 1");
  await walk.run("verify anvil.json", 1);
  await walk.run("status");

  await walk.run("keygen key.json", 2);
  walk.env.ROOTSEAL_KEYSTORE_PASSWORD = "a long password";
  walk.noteNewAddress((await walk.run("keygen key.json"))?.address);
  await walk.run("keygen key.json", 2);
}
