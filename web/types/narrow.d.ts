// Written by `npm run types`. Do not edit.
export function asPartial(input: ReceiptInput): PartialReceipt;
/**
 * A receipt that shows only the named fields, and those beneath them. `receiptText` writes it.
 * @param {ReceiptInput} input A whole or partial fields receipt.
 * @param {string[]} names Each is a column or top-level key, or a JSON Pointer if it starts with "/".
 * @returns {PartialReceipt}
 * @throws {ReceiptError | TypeError | RangeError} If it is damaged or edited, is of another kind, or lacks a name.
 */
export function narrow(input: ReceiptInput, names: string[]): PartialReceipt;
/**
 * What a contract takes to check one field. It throws as `narrow` does, and if the name has several fields beneath it.
 * @param {ReceiptInput} input
 * @param {string} name
 * @returns {[publisher: Hex, stream: string, salt: Hex, proof: Proof, field: FieldArgument]}
 */
export function fieldArguments(input: ReceiptInput, name: string): [publisher: Hex, stream: string, salt: Hex, proof: Proof, field: FieldArgument];
/**
 * Solidity's `Field`.
 */
export type FieldArgument = {
    path: Hex;
    value: Hex;
    salt: Hex;
    index: number;
    size: number;
    siblings: Hex[];
};
import type { ReceiptInput } from "./receipt.js";
import type { PartialReceipt } from "./receipt.js";
import type { Hex } from "./bytes.js";
import type { Proof } from "./proof.js";
