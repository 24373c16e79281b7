// Written by `npm run types`. Do not edit.
/**
 * Reads a receipt from its text, or from a file's bytes in UTF-8 or UTF-16.
 * @param {string | Uint8Array} input
 * @returns {Receipt}
 * @throws {ReceiptError}
 */
export function parseReceipt(input: string | Uint8Array): Receipt;
/** @import { Hex } from "./bytes.js" */
/** @import { Json } from "./json.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ stream: string, record?: string, digest: Hex }} Content */
/** @typedef {{ chainId: bigint, publisher: Hex, timestamp?: bigint }} Claim */
/** @typedef {Claim & { registry: Hex, root: Hex, sequence?: bigint, transaction?: Hex }} TreeClaim */
/** @typedef {Claim & { transaction: Hex, block?: bigint }} SingleClaim */
/** @typedef {Content & { kind: "tree", salt: Hex, proof: Proof, anchor: TreeClaim }} TreeReceipt */
/** @typedef {Content & { kind: "single", index: number[], anchor: SingleClaim }} SingleReceipt */
/** @typedef {TreeReceipt | SingleReceipt} Receipt */
/**
 * @template T
 * @typedef {(value: Json, path: string) => T} Type
 */
export const MAX_RECEIPT_BYTES: number;
/** Why a text is not a receipt. `status` is the verdict that it deserves. */
export class ReceiptError extends Error {
    /**
     * @param {"unreadable" | "proof_malformed"} status
     * @param {string} message
     */
    constructor(status: "unreadable" | "proof_malformed", message: string);
    status: "unreadable" | "proof_malformed";
}
export type Content = {
    stream: string;
    record?: string;
    digest: Hex;
};
export type Claim = {
    chainId: bigint;
    publisher: Hex;
    timestamp?: bigint;
};
export type TreeClaim = Claim & {
    registry: Hex;
    root: Hex;
    sequence?: bigint;
    transaction?: Hex;
};
export type SingleClaim = Claim & {
    transaction: Hex;
    block?: bigint;
};
export type TreeReceipt = Content & {
    kind: "tree";
    salt: Hex;
    proof: Proof;
    anchor: TreeClaim;
};
export type SingleReceipt = Content & {
    kind: "single";
    index: number[];
    anchor: SingleClaim;
};
export type Receipt = TreeReceipt | SingleReceipt;
export type Type<T> = (value: Json, path: string) => T;
import type { Hex } from "./bytes.js";
import type { Proof } from "./proof.js";
import type { Json } from "./json.js";
