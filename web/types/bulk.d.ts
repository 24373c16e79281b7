// Written by `npm run types`. Do not edit.
/** About 11 million gas, and 260 kB each way. */
export const MOST_KEYS: 4096;
/** The node cannot be read in bulk, so plain calls must do. */
export class NoBulk extends Error {
}
export class BulkReader {
    /**
     * @param {Registry} registry
     * @param {Block} block
     */
    constructor(registry: Registry, block: Block);
    /**
     * Throws `NoBulk` unless the code is the standard one, and the reader sees the storage that a plain call sees.
     * A node that empties the storage under an override would hide every revocation.
     */
    probe(): Promise<void>;
    stamps(roots: Hex[]): Promise<Anchor[]>;
    /** @param {bigint[]} sequences */
    disownings(sequences: bigint[]): Promise<boolean[]>;
    /** @param {Hex[]} leaves */
    revocations(leaves: Hex[]): Promise<boolean[]>;
    #private;
}
import type { Hex } from "./bytes.js";
import type { Anchor } from "./registry.js";
import type { Registry } from "./registry.js";
import type { Block } from "./node.js";
