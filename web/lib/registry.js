// The registry's views that a verifier needs, and their ABI.

import { asHex, utf8 } from "./bytes.js";
import { keccak } from "./keccak.js";
import { Refusal, garbled, toQuantity } from "./node.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Block, ChainNode } from "./node.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ sequence: bigint, timestamp: bigint, records: bigint }} Anchor What the chain says. */
/** @typedef {{ status: "unknown" | "valid" | "revoked" | "disowned", anchor: Anchor }} Standing */
/** @typedef {Hex | number | bigint} Word */

/** The registry's CREATE2 address, on every chain that has the standard factory. */
export const STANDARD_REGISTRY = "0xf50b44b797af2f6e6b2989e7a5ad50949759f069";

/** As seconds this is past the year 5000. A header with such a time has another unit, which the registry may not share. */
const NOT_SECONDS = 10n ** 11n;

const STATUSES = /** @type {const} */ (["unknown", "valid", "revoked", "disowned"]);

/** @type {(words: Word[]) => string} */
export const encodeWords = (words) =>
  words.map((word) => (typeof word === "string" ? word.slice(2) : word.toString(16)).padStart(64, "0")).join("");

/** @type {(output: unknown, count: number) => bigint[] | undefined} Nothing, unless the length is exact. */
export const decodeWords = (output, count) =>
  asHex(output, 32 * count)?.slice(2).match(/.{64}/g)?.map((word) => BigInt(`0x${word}`));

/** @type {(signature: string, words: Word[]) => Hex} */
const encode = (signature, words) => `0x${keccak(utf8(signature)).slice(2, 10)}${encodeWords(words)}`;

/** @type {(publisher: Hex, leaf: Hex, proof: Proof) => Hex} */
export function encodeCheck(publisher, leaf, { index, sizes, siblings }) {
  const offsets = [3, 4 + index.length, 5 + index.length + sizes.length].map((words) => 32 * words);
  const lists = [index, sizes, siblings].flatMap((list) => [list.length, ...list]);
  return encode("check(address,bytes32,(uint32[],uint32[],bytes32[]))", [publisher, leaf, 3 * 32, ...offsets, ...lists]);
}

/** One publisher's part of a registry. Where the node shows no code, every view gives zeros. */
export class Registry {
  /** @type {Map<bigint, Promise<bigint[]>>} By block, as every record under an anchor asks the same. */
  #counts = new Map();
  /** @type {Set<bigint>} The blocks at which the node has shown no code. */
  absentAt = new Set();

  /**
   * @param {ChainNode} node
   * @param {{ registry: Hex, publisher: Hex }} claim
   */
  constructor(node, { registry, publisher }) {
    this.node = node;
    this.address = registry;
    this.publisher = publisher;
  }

  /** @type {(data: Hex, block: Block, count: number) => Promise<bigint[]>} */
  async #view(data, block, count) {
    const at = toQuantity(block.number);
    const output = await this.node.request("eth_call", { to: this.address, data }, at);
    // A faulty node also answers a call with nothing, so look at the code.
    if (output === "0x" && (await this.node.request("eth_getCode", this.address, at)) === "0x") {
      this.absentAt.add(block.number);
      return Array(count).fill(0n);
    }
    const words = decodeWords(output, count);
    if (!words || words.some((word) => word >> 64n)) throw garbled("eth_call");
    return words;
  }

  /**
   * @param {Hex} leaf
   * @param {Proof} proof
   * @param {Block} block
   * @returns {Promise<Standing>}
   */
  async check(leaf, proof, block) {
    const [code, sequence, timestamp, records, disowned] = await this.#view(encodeCheck(this.publisher, leaf, proof), block, 5);
    const status = STATUSES.at(Number(code));
    if (!status || (status === "unknown") !== (sequence === 0n) || disowned !== BigInt(status === "disowned")) throw garbled("eth_call");
    return { status, anchor: { sequence, timestamp, records } };
  }

  /** @type {(root: Hex, block: Block) => Promise<Standing>} */
  async anchorOf(root, block) {
    const call = encode("anchorOf(address,bytes32)", [this.publisher, root]);
    const [sequence, timestamp, records, disowned] = await this.#view(call, block, 4);
    if (disowned > 1n) throw garbled("eth_call");
    return { status: !sequence ? "unknown" : disowned ? "disowned" : "valid", anchor: { sequence, timestamp, records } };
  }

  /** @type {(sequence: bigint, block: Block) => Promise<boolean>} */
  async isDisowned(sequence, block) {
    return (await this.#view(encode("isDisowned(address,uint64)", [this.publisher, sequence]), block, 1))[0] !== 0n;
  }

  /** @param {Block} block */
  async anchorCount(block) {
    const count = this.#counts.get(block.number) ?? this.#view(encode("anchorCount(address)", [this.publisher]), block, 1);
    this.#counts.set(block.number, count);
    return (await count)[0];
  }

  /**
   * Whether an anchor was there by `block`. Times settle most cases, as nodes soon prune a block's state.
   * @param {Anchor} anchor
   * @param {Block} block
   */
  async wasAnchoredBy(anchor, block) {
    if (anchor.timestamp > block.timestamp) return false;
    if (anchor.timestamp < block.timestamp && block.timestamp < NOT_SECONDS) return true;
    try {
      return (await this.anchorCount(block)) >= anchor.sequence;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }
}
