// The verifier's parts against the shared vectors and against viem.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import test from "node:test";
import { encodeFunctionData, getCreate2Address, keccak256, zeroHash } from "viem";
import { utf8 } from "../../web/lib/bytes.js";
import { STANDARD_REGISTRY, matchFile, parseReceipt, verify } from "../../web/lib/index.js";
import { canonicalText, parseJson } from "../../web/lib/json.js";
import { Keccak, keccak } from "../../web/lib/keccak.js";
import { leafOf } from "../../web/lib/item.js";
import { flawOf, walk } from "../../web/lib/proof.js";
import { encodeCheck } from "../../web/lib/registry.js";
import { ROOT } from "./support.js";

const read = (path) => readFileSync(join(ROOT, path), "utf8");
const vectors = (name) => JSON.parse(read(`tests/vectors/${name}.json`));
const canonical = (text) => canonicalText(parseJson(text));
const noise = (length) => Uint8Array.from({ length }, (_, at) => Math.imul(at + length, 0x9e3779b1) >>> 24);
const EXAMPLE = read("docs/formats.md").split("## Worked example")[1].match(/```json\n(.*?)```/s)[1];

test("keccak equals viem's at every length over three blocks, whole and in parts", () => {
  for (let length = 0; length <= 420; length++) {
    const bytes = noise(length);
    assert.equal(keccak(bytes), keccak256(bytes));
    assert.equal(new Keccak().update(bytes.slice(0, length / 3)).update(bytes.slice(length / 3)).digest(), keccak256(bytes));
  }
});

test("the standard registry is the committed bytecode's CREATE2 address", () => {
  const bytecode = `0x${read("crates/registry/artifacts/registry.init.hex").trim().replace(/^0x/, "")}`;
  const address = getCreate2Address({ from: "0x4e59b44847b379578588920cA78FbF26c0B4956C", salt: zeroHash, bytecode });
  assert.equal(STANDARD_REGISTRY, address.toLowerCase());
});

test("flat vectors: the last leaf's proof leads to the sealed root", () => {
  for (const { size, root, sealed } of vectors("flat").cases) {
    let layer = Array.from({ length: size }, (_, at) => keccak(utf8(String(at))));
    const [leaf, siblings] = [layer.at(-1), []];
    while (layer.length > 1) {
      siblings.push(layer.at(layer.length % 2 ? -1 : -2));
      layer = layer.flatMap((left, at, all) => (at % 2 ? [] : keccak(left, all[at + 1] ?? left)));
    }
    assert.equal(layer[0], root);
    assert.equal(walk(leaf, { index: [2 * size - 1], sizes: [size], siblings }).root, sealed);
  }
});

test("nested vectors lead to their roots, and encode as viem encodes them", () => {
  const abi = JSON.parse(read("crates/registry/artifacts/registry.abi.json"));
  for (const { name, root, proofs } of vectors("nested").cases) {
    for (const { leaf, proof } of proofs) {
      assert.equal(flawOf(proof), undefined, name);
      assert.equal(walk(leaf, proof).root, root, name);
      const args = [STANDARD_REGISTRY, leaf, proof];
      assert.equal(encodeCheck(...args), encodeFunctionData({ abi, functionName: "check", args }));
    }
  }
});

test("rejected vectors are malformed or lead elsewhere", () => {
  const { root, cases } = vectors("rejected");
  for (const { name, malformed, leaf, proof } of cases) {
    let typed;
    try {
      typed = parseReceipt(JSON.stringify({ ...JSON.parse(EXAMPLE), proof })).proof;
    } catch (error) {
      assert.equal(error.status, "proof_malformed", name);
    }
    assert.equal(!typed || flawOf(typed) !== undefined, malformed, name);
    if (!malformed) assert.notEqual(walk(leaf, typed).root, root, name);
  }
});

test("record vectors have their canonical text, digest and leaf", () => {
  for (const vector of vectors("records").cases) {
    assert.equal(canonical(vector.input), vector.record);
    assert.equal(keccak(utf8(vector.record)), vector.digest);
    assert.equal(leafOf(vector), vector.leaf);
  }
});

test("canonical text lays numbers out as ECMAScript does, without rounding", () => {
  for (let exponent = -30; exponent <= 30; exponent++) {
    for (const digits of ["1", "-4.50", "0.00123", "1200", "-0.0"]) {
      assert.equal(canonical(`${digits}E${exponent}`), JSON.stringify(Number(`${digits}e${exponent}`)));
    }
  }
  assert.equal(canonical("1766208245123456789"), "1766208245123456789");
  for (const bad of ['{"a":1,"a":2}', '"\\ud800"', "1e9999999999", "01", "[1,]", '"a', "", "[".repeat(1e5)]) {
    assert.throws(() => canonical(bad), SyntaxError);
  }
});

test("a file matches raw, as canonical text, or not at all", async () => {
  const large = noise(1_200_000);
  assert.equal(await matchFile(new Blob([large]), keccak256(large)), "raw");
  const digest = keccak256(utf8('{"t":1766208245123456789}'));
  assert.equal(await matchFile(new Blob(['\uFEFF{ "t": 1766208245123456789 }\r\n']), digest), "canonical");
  assert.equal(await matchFile(new Blob(['{"t":1766208245123456788}']), digest), null);
  assert.equal(await matchFile(new Blob([large]), digest), null);
});

test("a re-saved receipt reads the same", () => {
  const utf16 = () => Buffer.from(`\uFEFF${EXAMPLE}`, "utf16le");
  const upper = EXAMPLE.replace(/0x(\w+)/g, (_, digits) => `0x${digits.toUpperCase()}`);
  for (const saved of [`\uFEFF${EXAMPLE}`, utf8(`\uFEFF${EXAMPLE}`), utf16(), utf16().swap16(), upper, `[${EXAMPLE}]`]) {
    assert.deepEqual(parseReceipt(saved), parseReceipt(EXAMPLE));
  }
});

test("a mistyped setting is refused rather than ignored", async () => {
  for (const trust of [{ publisher: "" }, { registry: "0x12" }, { confirmations: 0 }, { confirmations: "2" }]) {
    await assert.rejects(verify(parseReceipt(EXAMPLE), trust), TypeError);
  }
});
