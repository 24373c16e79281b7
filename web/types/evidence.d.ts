// Written by `npm run types`. Do not edit.
/**
 * What reading found out.
 * @param {Evidence} evidence
 */
export function findingsOf(evidence: Evidence): {
    items: Item[];
    dossier?: Dossier;
};
/**
 * Reads one receipt, a file of many, a dossier, or a page that holds a dossier. It does all the hashing, and asks no node.
 * A damaged receipt is an entry. A damaged dossier, an empty file or one past the limits throws a `ReceiptError`.
 * @param {string | Uint8Array | Blob} input
 * @param {import("./pace.js").Watch} [watch]
 * @returns {Promise<Evidence>}
 */
export function readEvidence(input: string | Uint8Array | Blob, watch?: import("./pace.js").Watch): Promise<Evidence>;
/** @import { Hex } from "./bytes.js" */
/** @import { Dossier } from "./dossier.js" */
/** @import { Entry, Item } from "./item.js" */
/** @typedef {{ chainId: bigint, publisher: Hex, registry?: Hex }} Source */
/**
 * @typedef {object} Evidence
 * @property {"dossier" | "receipts"} kind
 * @property {Entry[]} entries In the file's order.
 * @property {Source} [claim] Whose log the file says it is from. Absent if its receipts differ in that.
 */
export const MAX_EVIDENCE_BYTES: number;
/** @type {(claim: Source) => string} Equal for the claims of one log. */
export const logKey: (claim: Source) => string;
export type Source = {
    chainId: bigint;
    publisher: Hex;
    registry?: Hex;
};
export type Evidence = {
    kind: "dossier" | "receipts";
    /**
     * In the file's order.
     */
    entries: Entry[];
    /**
     * Whose log the file says it is from. Absent if its receipts differ in that.
     */
    claim?: Source | undefined;
};
import type { Item } from "./item.js";
import type { Dossier } from "./dossier.js";
import type { Hex } from "./bytes.js";
import type { Entry } from "./item.js";
