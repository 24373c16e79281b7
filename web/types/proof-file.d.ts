// Written by `npm run types`. Do not edit.
/**
 * What reading found out.
 * @param {ProofFile} proofs
 */
export function findingsOf(proofs: ProofFile): {
    items: Item[];
    dossier?: Dossier;
};
/**
 * Reads one receipt, a file of many, a dossier, or a page that holds a dossier. It does all the hashing, and asks no node.
 * A damaged receipt is an entry. A damaged dossier, an empty file or one past the limits throws a `ReceiptError`.
 * @param {string | Uint8Array | ArrayBuffer | Blob} input
 * @param {import("./pace.js").Watch} [watch]
 * @returns {Promise<ProofFile>}
 */
export function readProofFile(input: string | Uint8Array | ArrayBuffer | Blob, watch?: import("./pace.js").Watch): Promise<ProofFile>;
/** @import { Hex } from "./bytes.js" */
/** @import { Dossier } from "./dossier.js" */
/** @import { Entry, Item } from "./item.js" */
/** @typedef {{ chainId: bigint, publisher: Hex, registry?: Hex }} Source */
/**
 * @typedef {object} ProofFile
 * @property {"dossier" | "receipts"} kind
 * @property {Entry[]} entries In the file's order.
 * @property {Source} [claim] Whose log the file says it is from. Absent if its receipts differ in that.
 */
export const MAX_FILE_BYTES: number;
export type Source = {
    chainId: bigint;
    publisher: Hex;
    registry?: Hex;
};
export type ProofFile = {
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
