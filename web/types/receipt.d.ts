// Written by `npm run types`. Do not edit.
/** @param {string | Uint8Array} input */
export function jsonOf(input: string | Uint8Array): Json;
/** @param {import("./split.js").Piece} piece */
export function jsonOfPiece({ bytes }: import("./split.js").Piece): Json;
/**
 * Reads one receipt from its text, from a file's bytes in UTF-8 or UTF-16, or from an object.
 * @param {ReceiptInput} input
 * @returns {Receipt}
 * @throws {ReceiptError}
 */
export function parseReceipt(input: ReceiptInput): Receipt;
/**
 * The note that stands in for a receipt until its record is anchored, if this is one.
 * @param {Json} json
 */
export function pendingNote(json: Json): {
    index: string;
    cause: string;
} | undefined;
export function receiptOf(json: Json): Receipt;
/**
 * A parsed receipt as one line of JSON, with its line feed. `JSON.stringify` refuses its bigints.
 * @param {Receipt} receipt
 */
export function receiptText({ kind, anchor, ...content }: Receipt): string;
/** @import { Hex } from "./bytes.js" */
/** @import { SomeFields, WholeFields } from "./field-checks.js" */
/** @import { Json } from "./json.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ stream: string, record?: string, digest: Hex }} Content */
/** @typedef {{ chainId: bigint, publisher: Hex, timestamp?: bigint }} Claim */
/** @typedef {Claim & { registry: Hex, root: Hex, sequence?: bigint, transaction?: Hex }} TreeClaim */
/** @typedef {Claim & { transaction: Hex, block?: bigint }} SingleClaim */
/** @typedef {Content & { kind: "tree", salt: Hex, proof: Proof, anchor: TreeClaim }} TreeReceipt */
/** @typedef {Content & { kind: "single", index: number[], anchor: SingleClaim }} SingleReceipt */
/** @typedef {{ kind: "fields", stream: string, digest: Hex, proof: Proof, anchor: TreeClaim }} FieldsFrame */
/** @typedef {FieldsFrame & WholeFields} WholeReceipt */
/** @typedef {FieldsFrame & SomeFields} PartialReceipt */
/** @typedef {TreeReceipt | SingleReceipt | WholeReceipt | PartialReceipt} Receipt */
/** @typedef {string | Uint8Array | ArrayBuffer | object} ReceiptInput Its text, its bytes, or an object such as JSON.parse gives. */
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
export type FieldsFrame = {
    kind: "fields";
    stream: string;
    digest: Hex;
    proof: Proof;
    anchor: TreeClaim;
};
export type WholeReceipt = FieldsFrame & WholeFields;
export type PartialReceipt = FieldsFrame & SomeFields;
export type Receipt = TreeReceipt | SingleReceipt | WholeReceipt | PartialReceipt;
/**
 * Its text, its bytes, or an object such as JSON.parse gives.
 */
export type ReceiptInput = string | Uint8Array | ArrayBuffer | object;
import type { Json } from "./json.js";
import type { Hex } from "./bytes.js";
import type { Proof } from "./proof.js";
import type { WholeFields } from "./field-checks.js";
import type { SomeFields } from "./field-checks.js";
