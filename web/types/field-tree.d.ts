// Written by `npm run types`. Do not edit.
export function childrenOf(value: Json): Iterable<[string | number, Json]> | undefined;
export function splitFields(text: string): FieldText[] | undefined;
/** @import { Hex } from "./bytes.js" */
/** @import { Json } from "./json.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ path: string, value: string }} FieldText Both are canonical text. */
/** @typedef {FieldText & { salt: Hex, proof: Proof }} Field A disclosed field. Its proof has one level, and leads to the record's digest. */
export const MAX_FIELDS: 4096;
export const MAX_PATH_BYTES: 1024;
/** @type {(seed: Hex, number: number) => Hex} Number 0 is the record's own salt, and fields count from 1. */
export const saltOf: (seed: Hex, number: number) => Hex;
export function leafOfField({ path, value, salt }: FieldText & {
    salt: Hex;
}): `0x${string}`;
export class FieldTree {
    /**
     * @param {FieldText[]} fields
     * @param {Hex} seed
     */
    constructor(fields: FieldText[], seed: Hex);
    digest: `0x${string}`;
    /** @returns {Field[]} */
    disclose(): Field[];
    #private;
}
/**
 * Both are canonical text.
 */
export type FieldText = {
    path: string;
    value: string;
};
/**
 * A disclosed field. Its proof has one level, and leads to the record's digest.
 */
export type Field = FieldText & {
    salt: Hex;
    proof: Proof;
};
import type { Json } from "./json.js";
import type { Hex } from "./bytes.js";
import type { Proof } from "./proof.js";
