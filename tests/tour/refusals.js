// The released binary and npm package refuse what today's binary writes of fields, rather than misread it.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { parsed } from "./walk.js";

/** @import { Walk } from "./walk.js" */

/**
 * Gives every problem, as a line of text.
 * @param {Walk} released
 * @param {Walk} today
 * @param {string} releasedWeb The folder of the released npm package.
 */
export async function refusalsOfFields(released, today, releasedWeb) {
  const { exports } = JSON.parse(readFileSync(join(releasedWeb, "package.json"), "utf8"));
  const { parseReceipt } = await import(pathToFileURL(join(releasedWeb, exports["."].default)).href);
  const problems = /** @type {string[]} */ ([]);
  /** @type {(what: string, actual: unknown, expected: string) => void} */
  const expect = (what, actual, expected) => void (actual === expected || problems.push(`${what} gave ${actual}, not ${expected}`));
  const verdict = async (/** @type {Walk} */ walk, /** @type {string} */ receipt) => {
    const { exit, stdout } = await walk.output("verify - --json", receipt);
    return `${exit} ${parsed(stdout).status}`;
  };

  for (const walk of [released, today]) walk.begin("fields", { ROOTSEAL_STORE: "fields" });
  await released.output("init");
  await today.output("certify - --fields", '{"price":"12.50","temp_c":"7.7"}\n');
  for (const command of ["receipt 1.1.1", "receipt 1.1.1 --only temp_c"]) {
    const receipt = (await today.output(command)).stdout;
    expect(`today's verify of ${command}`, await verdict(today, receipt), "0 valid");
    expect(`the released verify of ${command}`, await verdict(released, receipt), "2 unreadable");
    const refusal = await Promise.resolve(receipt).then(parseReceipt).catch((error) => error);
    expect(`the released parseReceipt of ${command}`, refusal.status, "unreadable");
  }

  // Without its kind a partial receipt has a plain one's members, but its leaf is another.
  const disguised = { ...parsed((await today.output("receipt 1.1.1 --only temp_c")).stdout), kind: undefined };
  expect("the released verify of a receipt without its kind", await verdict(released, JSON.stringify(disguised)), "1 root_mismatch");
  const audit = await released.output("audit -", (await today.output("export --records --out -")).stdout);
  expect("the released audit of a bundle of fields", `${audit.exit} ${/version \d/.exec(audit.stderr)}`, "2 version 2");
  return problems;
}
