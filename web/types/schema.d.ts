// Written by `npm run types`. Do not edit.
export function text(value: Json, path: string): string;
export function streamName(value: Json, path: string): string;
export function asUint(value: Json, bits: bigint): bigint | undefined;
export function proof(value: Json, path: string): Proof;
/**
 * Refuses a version that this verifier might misread.
 * @param {Members} members
 */
export function checkVersion(members: Members): void;
/** Why a text is not a receipt, or one cannot be narrowed. `status` is the verdict that it deserves. */
export class ReceiptError extends Error {
    /**
     * @param {"unreadable" | "proof_malformed" | "pending" | "record_edited" | "root_mismatch"} status
     * @param {string} message
     * @param {number} [line] Where the fault is, in a file of many lines.
     */
    constructor(status: "unreadable" | "proof_malformed" | "pending" | "record_edited" | "root_mismatch", message: string, line?: number);
    status: "proof_malformed" | "root_mismatch" | "record_edited" | "unreadable" | "pending";
    line: number | undefined;
}
/** @type {(cause: string, line?: number) => ReceiptError} */
export const unreadable: (cause: string, line?: number) => ReceiptError;
/** @type {(path: string, expected: string) => ReceiptError} */
export const malformed: (path: string, expected: string) => ReceiptError;
export function type<T>(expected: string, convert: (value: Json) => T | undefined): Type<T>;
export function bytes(length: number): Type<`0x${string}`>;
export const uint64: Type<bigint>;
export const list: Type<import("./json.js").JsonArray>;
/** @type {Type<number[]>} */
export const numbers: Type<number[]>;
/** @type {Type<Hex[]>} */
export const hashes: Type<Hex[]>;
/** @type {Type<Json>} */
export const any: Type<Json>;
/** An object's members. Unknown ones are ignored, `null` is absent, and a known one may not repeat. */
export class Members {
    /**
     * @param {Json} value
     * @param {string} path Empty for the outermost object.
     * @param {string} known Names, with spaces between.
     */
    constructor(value: Json, path: string, known: string);
    values: Map<string, Json>;
    prefix: string;
    optional<T>(name: string, type: Type<T>): T | undefined;
    required<T>(name: string, type: Type<T>): T;
}
/** @type {Type<Field[]>} */
export const fieldList: Type<Field[]>;
export type Type<T> = (value: Json, path: string) => T;
import type { Json } from "./json.js";
import type { Proof } from "./proof.js";
import type { Hex } from "./bytes.js";
import type { Field } from "./field-tree.js";
