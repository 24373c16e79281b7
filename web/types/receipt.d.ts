// Written by `npm run types`. Do not edit.
/** @param {string | Uint8Array} input */
export function jsonOf(input: string | Uint8Array): Json;
/**
 * Reads a receipt from its text, or from a file's bytes in UTF-8 or UTF-16.
 * @param {string | Uint8Array} input
 * @returns {Receipt}
 * @throws {import("./fields.js").ReceiptError}
 */
export function parseReceipt(input: string | Uint8Array): Receipt;
export function receiptOf(json: Json): Receipt;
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
export const MAX_RECEIPT_BYTES: number;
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
import type { Json } from "./json.js";
import type { Hex } from "./bytes.js";
import type { Proof } from "./proof.js";
