// Written by `npm run types`. Do not edit.
export function encodeCheck(publisher: Hex, leaf: Hex, proof: Proof): Hex;
/** @import { Hex } from "./bytes.js" */
/** @import { Block, ChainNode } from "./node.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ sequence: bigint, timestamp: bigint, records: bigint }} Anchor What the chain says. */
/** @typedef {{ status: "unknown" | "valid" | "revoked" | "disowned", anchor: Anchor }} Standing */
/** @typedef {Hex | number | bigint} Word */
/** The registry's CREATE2 address, on every chain that has the standard factory. */
export const STANDARD_REGISTRY: "0xf50b44b797af2f6e6b2989e7a5ad50949759f069";
/** @type {(words: Word[]) => string} */
export const encodeWords: (words: Word[]) => string;
/** @type {(output: unknown, count: number) => bigint[] | undefined} Nothing, unless the length is exact. */
export const decodeWords: (output: unknown, count: number) => bigint[] | undefined;
/** One publisher's part of a registry. Where the node shows no code, every view gives zeros. */
export class Registry {
    /**
     * @param {ChainNode} node
     * @param {{ registry: Hex, publisher: Hex }} claim
     */
    constructor(node: ChainNode, { registry, publisher }: {
        registry: Hex;
        publisher: Hex;
    });
    /** @type {Set<bigint>} The blocks at which the node has shown no code. */
    absentAt: Set<bigint>;
    node: ChainNode;
    address: `0x${string}`;
    publisher: `0x${string}`;
    /**
     * @param {Hex} leaf
     * @param {Proof} proof
     * @param {Block} block
     * @returns {Promise<Standing>}
     */
    check(leaf: Hex, proof: Proof, block: Block): Promise<Standing>;
    anchorOf(root: Hex, block: Block): Promise<Standing>;
    isDisowned(sequence: bigint, block: Block): Promise<boolean>;
    /** @param {Block} block */
    anchorCount(block: Block): Promise<bigint>;
    /**
     * Whether an anchor was there by `block`. Times settle most cases, as nodes soon prune a block's state.
     * @param {Anchor} anchor
     * @param {Block} block
     */
    wasAnchoredBy(anchor: Anchor, block: Block): Promise<boolean>;
    #private;
}
/**
 * What the chain says.
 */
export type Anchor = {
    sequence: bigint;
    timestamp: bigint;
    records: bigint;
};
export type Standing = {
    status: "unknown" | "valid" | "revoked" | "disowned";
    anchor: Anchor;
};
export type Word = Hex | number | bigint;
import type { Hex } from "./bytes.js";
import type { Proof } from "./proof.js";
import type { ChainNode } from "./node.js";
import type { Block } from "./node.js";
