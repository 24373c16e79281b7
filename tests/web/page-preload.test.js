// The verification page names all its modules at once, so that a phone does not fetch them level by level.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { posix } from "node:path";
import test from "node:test";
import ts from "typescript";

const read = (path) => readFileSync(new URL(`../../web/${path}`, import.meta.url), "utf8");

test("index.html preloads exactly what its script imports, one module a line", () => {
  const page = read("index.html");
  const [, entry] = /<script type="module" src="(.+?)">/.exec(page);
  const modules = new Set([entry]);
  for (const path of modules) {
    for (const { fileName } of ts.preProcessFile(read(path)).importedFiles) modules.add(posix.join(posix.dirname(path), fileName));
  }
  modules.delete(entry);
  const lines = page.split("\n").filter((line) => line.includes("modulepreload"));
  assert.deepEqual(lines.map((line) => line.trim()), [...modules].sort().map((path) => `<link rel="modulepreload" href="${path}">`));
});
