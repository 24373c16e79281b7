// For each line {leaf, proof} of standard input, prints the root that the proof leads to, or "malformed".

import { readFileSync } from "node:fs";
import { flawOf, walk } from "../../web/lib/proof.js";

const cases = readFileSync(0, "utf8").trimEnd().split("\n").map((line) => JSON.parse(line));
console.log(cases.map(({ leaf, proof }) => (flawOf(proof) ? "malformed" : walk(leaf, proof).root)).join("\n"));
