// The npm package: its entry points, its exports and their answers.

import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";

import { setOf } from "./compare.js";

/** @import { Walk } from "./walk.js" */

/** JSON has no bigint, so each becomes an object that names its type. */
const plain = (/** @type {unknown} */ value) => JSON.parse(JSON.stringify(value, (_, item) => (typeof item === "bigint" ? { bigint: String(item) } : item)));

/** Uses the package in `folder` on a certified `receipt`, whose chain is at `rpc`. */
export async function npmPackage(/** @type {Walk} */ walk, /** @type {string} */ folder, /** @type {any} */ receipt, /** @type {string} */ rpc) {
  const read = (/** @type {string} */ name) => readFileSync(join(folder, name), "utf8");
  const { name, type, exports, engines } = JSON.parse(read("package.json"));
  const library = await import(pathToFileURL(join(folder, exports["."].default)).href);
  const types = [...read(exports["."].types).matchAll(/^export type (\w+)/gm)].map((match) => match[1]);
  walk.note("npm package.json", { name, type, engines, entries: setOf(Object.keys(exports)), types: setOf(types) });
  const described = Object.entries(library).map(([name, value]) => [name, typeof value === "function" ? "function" : value]);
  walk.note("npm exports", Object.fromEntries(described));

  const parse = (/** @type {object} */ changes) => library.parseReceipt(JSON.stringify({ ...receipt, ...changes }));
  walk.note("npm parseReceipt", plain(parse({})));
  walk.note("npm isSandbox", library.isSandbox(parse({})));
  walk.note("npm pathOf", plain(library.pathOf(parse({}))));
  walk.note("npm matchFile", await library.matchFile(new Blob(['{ "temp": 4.5 }']), receipt.digest));
  for (const [name, changes, trust] of /** @type {[string, object, object][]} */ ([
    ["valid", {}, {}],
    ["edited", { record: "{}" }, {}],
    ["another publisher", {}, { publisher: `0x${"11".repeat(20)}` }],
    ["unconfirmed", {}, { confirmations: 50 }],
  ])) {
    walk.note(`npm verify, ${name}`, plain(await library.verify(parse(changes), { rpc, ...trust })));
  }
  for (const changes of [{ version: 99 }, { salt: "0x" }]) {
    const error = await Promise.resolve(changes).then(parse).catch((error) => error);
    walk.note("npm ReceiptError", { isOne: error instanceof library.ReceiptError, status: error.status, message: error.message });
  }
}
