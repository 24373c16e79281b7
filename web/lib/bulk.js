// Reads the registry's storage in bulk, with a small reader put at its address for the length of one `eth_call`.

import { asHex } from "./bytes.js";
import { keccak } from "./keccak.js";
import { NodeError, RateLimit, Refusal, toQuantity } from "./node.js";
import { decodeWords, encodeWords } from "./registry.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Block } from "./node.js" */
/** @import { Anchor, Registry, Word } from "./registry.js" */

/** Takes a base and keys, and returns the storage word at keccak(key ‖ base) for each key. */
const READER = "0x60003560205260205b36811015602357803560005260200160406000205481526008565b602036036040f3";
/** The hash of the standard registry's code. Other code may keep other things in those slots. */
const STANDARD_CODE_HASH = "0x089ff0f5a1309233e61a7904a50b4bc0b551cba84d71731ad3abb89cc5c1784b";
/** About 11 million gas, and 260 kB each way. */
export const MOST_KEYS = 4096;
/** A node that fails with so few keys is not failing for their number. */
const FEWEST_KEYS = 4;
const SLOTS = { stamps: 1, disownings: 2, revocations: 3 };

/** The node cannot be read in bulk, so plain calls must do. */
export class NoBulk extends Error {}

/** @type {(word: bigint, from: bigint) => bigint} */
const uint64At = (word, from) => BigInt.asUintN(64, word >> from);

export class BulkReader {
  #registry;
  #block;
  #keysInCall = MOST_KEYS;

  /**
   * @param {Registry} registry
   * @param {Block} block
   */
  constructor(registry, block) {
    this.#registry = registry;
    this.#block = block;
  }

  /**
   * Throws `NoBulk` unless the code is the standard one, and the reader sees the storage that a plain call sees.
   * A node that empties the storage under an override would hide every revocation.
   */
  async probe() {
    const { address, publisher } = this.#registry;
    const code = await this.#attempt("eth_getCode", address, toQuantity(this.#block.number));
    const hex = typeof code === "string" && code.length < 1 << 17 && asHex(code, Math.floor(code.length / 2) - 1);
    if (!hex || keccak(hex) !== STANDARD_CODE_HASH) throw new NoBulk();
    const [account] = await this.#read(0, [publisher]);
    if (uint64At(account, 160n) !== (await this.#registry.anchorCount(this.#block))) throw new NoBulk();
  }

  /** @type {(roots: Hex[]) => Promise<Anchor[]>} All zero for a root that is not anchored. */
  async stamps(roots) {
    const words = await this.#read(this.#base(SLOTS.stamps), roots);
        const count = await this.#registry.anchorCount(this.#block);
    // A zero accuses the dossier, so a plain call confirms one.
    const absent = roots[words.indexOf(0n)];
    if (absent && (await this.#registry.anchorOf(absent, this.#block)).status !== "unknown") throw new NoBulk();
    return words.map((word) => {
      const sequence = uint64At(word, 0n);
      if (word >> 192n || sequence > count || (word && !sequence)) throw new NoBulk();
      return { sequence, timestamp: uint64At(word, 64n), records: uint64At(word, 128n) };
    });
  }

  /** @param {bigint[]} sequences */
  disownings(sequences) {
    return this.#flags(SLOTS.disownings, sequences);
  }

  /** @param {Hex[]} leaves */
  revocations(leaves) {
    return this.#flags(SLOTS.revocations, leaves);
  }

  /** @type {(slot: number, keys: Word[]) => Promise<boolean[]>} */
  async #flags(slot, keys) {
    const words = await this.#read(this.#base(slot), keys);
    if (words.some((word) => word > 1n)) throw new NoBulk();
    return words.map(Boolean);
  }

  /** @param {number} slot */
  #base(slot) {
    return keccak(`0x${encodeWords([this.#registry.publisher, slot])}`);
  }

  /** @type {(base: Word, keys: Word[]) => Promise<bigint[]>} */
  async #read(base, keys) {
    const to = this.#registry.address;
    /** @type {bigint[]} */
    const words = [];
    while (words.length < keys.length) {
      const some = keys.slice(words.length, words.length + this.#keysInCall);
      const call = { to, data: `0x${encodeWords([base, ...some])}` };
      const output = await this.#attempt("eth_call", call, toQuantity(this.#block.number), { [to]: { code: READER } });
      // A node that drops the override runs the registry itself, and may answer `0x`.
      const found = decodeWords(output, some.length);
      if (found) words.push(...found);
      else if (some.length <= FEWEST_KEYS) throw new NoBulk();
      else this.#keysInCall = Math.ceil(some.length / 2);
    }
    return words;
  }

  /** @type {(method: string, ...params: unknown[]) => Promise<unknown>} Gives nothing if a smaller or plainer request might work. */
  async #attempt(method, ...params) {
    const { node } = this.#registry;
    try {
      return await node.request(method, ...params);
    } catch (error) {
      // More and smaller calls would only make a rate limit worse.
      if (!(error instanceof NodeError) || error instanceof RateLimit) throw error;
      // A proxy may drop a large request without a word. This throws if the node itself is gone.
      if (!(error instanceof Refusal)) await node.chainId();
      return undefined;
    }
  }
}
