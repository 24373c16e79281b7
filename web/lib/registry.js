// The registry's three views that a verifier needs, and their ABI.

import { asHex, utf8 } from "./bytes.js";
import { keccak } from "./keccak.js";
import { Refusal, garbled, toQuantity } from "./node.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Block, ChainNode } from "./node.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ sequence: bigint, timestamp: bigint, records: bigint }} Anchor What the chain says. */

/** The registry's CREATE2 address, on every chain that has the standard factory. */
export const STANDARD_REGISTRY = "0xf50b44b797af2f6e6b2989e7a5ad50949759f069";

const STATUSES = /** @type {const} */ (["unknown", "valid", "revoked", "disowned"]);

/** @type {(signature: string, words: (Hex | number)[]) => Hex} */
const encode = (signature, words) =>
  `0x${keccak(utf8(signature)).slice(2, 10)}${words.map((word) => BigInt(word).toString(16).padStart(64, "0")).join("")}`;

/** @type {(publisher: Hex, leaf: Hex, proof: Proof) => Hex} */
export function encodeCheck(publisher, leaf, { index, sizes, siblings }) {
  const offsets = [3, 4 + index.length, 5 + index.length + sizes.length].map((words) => 32 * words);
  const lists = [index, sizes, siblings].flatMap((list) => [list.length, ...list]);
  return encode("check(address,bytes32,(uint32[],uint32[],bytes32[]))", [publisher, leaf, 3 * 32, ...offsets, ...lists]);
}

/** One publisher's part of a registry. Where no registry is deployed, nothing is anchored. */
export class Registry {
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
      return Array(count).fill(0n);
    }
    const words = asHex(output, 32 * count)?.slice(2).match(/.{64}/g)?.map((word) => BigInt(`0x${word}`));
    if (!words || words.some((word) => word >> 64n)) throw garbled("eth_call");
    return words;
  }

  /**
   * @param {Hex} leaf
   * @param {Proof} proof
   * @param {Block} block
   */
  async check(leaf, proof, block) {
    const [code, sequence, timestamp, records] = await this.#view(encodeCheck(this.publisher, leaf, proof), block, 5);
    const status = STATUSES.at(Number(code));
    if (!status || (status === "unknown") !== (sequence === 0n)) throw garbled("eth_call");
    return { status, anchor: { sequence, timestamp, records } };
  }

  /** @param {Block} block */
  async anchorCount(block) {
    return (await this.#view(encode("anchorCount(address)", [this.publisher]), block, 1))[0];
  }

  /**
   * Whether an anchor was there by `block`. Times settle most cases, as nodes soon prune a block's state.
   * @param {Hex} root
   * @param {Anchor} anchor
   * @param {Block} block
   */
  async wasAnchoredBy(root, anchor, block) {
    if (anchor.timestamp !== block.timestamp) return anchor.timestamp < block.timestamp;
    try {
      return (await this.#view(encode("anchorOf(address,bytes32)", [this.publisher, root]), block, 4))[0] !== 0n;
    } catch (error) {
      if (error instanceof Refusal) return false;
      throw error;
    }
  }
}
