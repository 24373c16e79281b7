// What the tests of contracts and of the npm package share.

import assert from "node:assert/strict";
import { execFile } from "node:child_process";
import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";

import { ANVIL_KEY, ROOT, newStore, startAnvil } from "./support.js";

/** Runs a program, and gives its output. If it fails, the error has its `code`, `stdout` and `stderr`. */
export async function run(program, args, options) {
  try {
    return (await promisify(execFile)(program, args, options)).stdout.trim();
  } catch (error) {
    error.message += error.stdout;
    throw error;
  }
}

/** The native binary of `forge` or `cast`. */
export function foundry(tool) {
  const packages = join(ROOT, "node_modules/@foundry-rs");
  const native = readdirSync(packages).find((name) => name.startsWith(`${tool}-`));
  assert.ok(native, `${tool} is missing: run script/setup`);
  return join(packages, native, "bin", tool);
}

/** A page's code block in this language, by default the first. */
export const codeBlock = (page, language, position = 0) =>
  readFileSync(join(ROOT, page), "utf8").split(`\`\`\`${language}\n`)[position + 1].split("```")[0];

/** A store on anvil with three certified readings. `receipt` is the second's, 1.1.3. */
export async function certifiedReadings(t) {
  const anvil = await startAnvil(t);
  const store = newStore(t, { ROOTSEAL_PRIVATE_KEY: ANVIL_KEY });
  writeFileSync(join(store.dir, "readings.jsonl"), '{"temp":4.5}\n{"temp":4.6,"unit":"°C"}\n{"temp":4.7}\n');
  await store.cli("init", "--rpc", anvil.url);
  await store.cli("certify", "readings.jsonl", "--stream", "cold-chain");
  return { anvil, store, receipt: (await store.cli("receipt", "1.1.3")).json };
}
