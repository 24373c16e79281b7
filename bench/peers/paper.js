// Samples the JavaScript libraries at one size, and prints JSON: node paper.js LEAVES MILLIS MIN_SAMPLES

import assert from "node:assert/strict";
import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { SimpleMerkleTree } from "@openzeppelin/merkle-tree";
import { createKeccak } from "hash-wasm";
import { MerkleTree } from "merkletreejs";

const require = createRequire(import.meta.url);
const [MerkleTools, nativeKeccak, jsSha3] = ["merkle-tools", "keccak", "js-sha3"].map((name) => require(name));
const [size, millis, minSamples] = process.argv.slice(2).map(Number);

/** Results go here, so that the compiler cannot drop the work. @type {unknown[]} */
const sink = [];

/**
 * The seconds that a call took in each sample, after as many samples again to warm up.
 * @param {(step: number) => unknown} work
 * @param {number} calls in a sample
 */
function sample(work, calls = 1) {
  let step = 0;
  const round = () => {
    const samples = [];
    for (const until = performance.now() + millis; samples.length < minSamples || performance.now() < until; ) {
      const start = performance.now();
      for (let call = 0; call < calls; call++) sink[0] = work(step++);
      samples.push((performance.now() - start) / 1e3 / calls);
    }
    return samples;
  };
  round();
  return round();
}

const wasm = await createKeccak(256);
/** @type {Record<string, (data: Buffer) => Buffer>} */
const keccaks = {
  "hash-wasm": (data) => Buffer.from(wasm.init().update(data).digest("binary")),
  keccak: (data) => nativeKeccak("keccak256").update(data).digest(),
  "js-sha3": (data) => Buffer.from(jsSha3.keccak256.arrayBuffer(data)),
};
const pair = Buffer.alloc(64, 1);
const [{ name, keccak }] = Object.entries(keccaks)
  .map(([name, keccak]) => ({ name, keccak, samples: sample(() => keccak(pair), 200).sort((a, b) => a - b) }))
  .sort((a, b) => a.samples[a.samples.length >> 1] - b.samples[b.samples.length >> 1]);

const leaves = Array.from({ length: size }, (_, number) => keccak(Buffer.from(String(number))));
const hexLeaves = leaves.map((leaf) => `0x${leaf.toString("hex")}`);

/** OpenZeppelin's sorted pair, with the fastest Keccak. Its nodes are hex. @type {(a: unknown, b: unknown) => string} */
function nodeHash(a, b) {
  const [left, right] = [String(a).slice(2), String(b).slice(2)];
  return `0x${keccak(Buffer.from(left < right ? left + right : right + left, "hex")).toString("hex")}`;
}

const builders = {
  merkletreejs: () => new MerkleTree(leaves, keccak, { duplicateOdd: true }),
  "merkle-tools": () => {
    const tree = new MerkleTools({ hashType: "sha256" });
    tree.addLeaves(leaves);
    tree.makeTree();
    return tree;
  },
  OpenZeppelin: () => SimpleMerkleTree.of(hexLeaves, { sortLeaves: false, nodeHash }),
};
const [merkletreejs, tools, openZeppelin] = [builders.merkletreejs(), builders["merkle-tools"](), builders.OpenZeppelin()];

const sha256 = (/** @type {Buffer} */ data) => createHash("sha256").update(data).digest();
assert.deepEqual(tools.getMerkleRoot(), new MerkleTree(leaves, sha256).getRoot());
assert.equal(openZeppelin.root, SimpleMerkleTree.of(hexLeaves, { sortLeaves: false }).root);

const order = Int32Array.from({ length: 1000 }, (_, step) => (step * 761) % size);
const proof = {
  merkletreejs: sample((step) => merkletreejs.getProof(leaves[order[step % 1000]], order[step % 1000]), 1000),
  "merkle-tools": sample((step) => tools.getProof(order[step % 1000], true), 1000),
  OpenZeppelin: sample((step) => openZeppelin.getProof(order[step % 1000]), 20),
};
const build = Object.fromEntries(Object.entries(builders).map(([library, builder]) => [library, sample(builder)]));
console.log(JSON.stringify({ keccak: name, root: merkletreejs.getHexRoot(), build, proof }));
