// Builds OpenZeppelin's StandardMerkleTree over a CSV's rows, and prints [leaves, seconds]: node standard-tree.js FILE

import { readFileSync } from "node:fs";
import { StandardMerkleTree } from "@openzeppelin/merkle-tree";

// A row is one string, which it encodes faster than five cells.
const rows = readFileSync(process.argv[2], "utf8").trimEnd().split("\n").slice(1);
const values = rows.map((row) => [row]);
const start = performance.now();
const tree = StandardMerkleTree.of(values, ["string"], { sortLeaves: false });
console.log(JSON.stringify([tree.length, (performance.now() - start) / 1e3]));
