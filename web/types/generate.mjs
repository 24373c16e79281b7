// Writes lib/abi.js from the registry's ABI, and the declarations here from lib's JSDoc.
// With --check it writes nothing, and fails if one of them is stale.

import { existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const LIB = join(ROOT, "web/lib");
const TYPES = join(ROOT, "web/types");
const NOTICE = "// Written by `npm run types`. Do not edit.\n";

/** @type {(path: string, text: string | undefined) => void} Without a text, the file must not exist. */
function update(path, text) {
  if (text === (existsSync(path) ? readFileSync(path, "utf8") : undefined)) return;
  if (process.argv.includes("--check")) {
    console.error(`${path} is stale: run \`npm run types\``);
    process.exitCode = 1;
  } else if (text === undefined) rmSync(path);
  else writeFileSync(path, text);
}

/** @type {object[]} */
const abi = JSON.parse(readFileSync(join(ROOT, "crates/registry/artifacts/registry.abi.json"), "utf8"));
const entries = abi.map((entry) => `  ${JSON.stringify(entry)},\n`).join("");
update(join(LIB, "abi.js"), `${NOTICE}\nexport const registryAbi = /** @type {const} */ ([\n${entries}]);\n`);

const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
const emit = { noEmit: false, declaration: true, emitDeclarationOnly: true, newLine: ts.NewLineKind.LineFeed };
/** @type {Map<string, string>} */
const declarations = new Map();
ts.createProgram([join(LIB, "index.js")], { ...options, ...emit }).emit(undefined, (path, text) =>
  declarations.set(basename(path), NOTICE + text),
);
const present = readdirSync(TYPES).filter((name) => name.endsWith(".d.ts"));
for (const name of new Set([...declarations.keys(), ...present])) update(join(TYPES, name), declarations.get(name));
