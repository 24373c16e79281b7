// Written by `npm run types`. Do not edit.
export function checkCount(count: number, line: number): void;
export function describe(content: Disclosure | SingleReceipt): Omit<Entry, "line" | "receipt">;
export function refuseContent(content: Disclosure | SingleReceipt, pace: Pace): Promise<Finding | undefined>;
/** @import { Hex } from "./bytes.js" */
/** @import { SomeFields, WholeFields } from "./field-checks.js" */
/** @import { Field } from "./field-tree.js" */
/** @import { Pace } from "./pace.js" */
/** @import { Proof } from "./proof.js" */
/** @import { Receipt, SingleReceipt, TreeClaim } from "./receipt.js" */
/** @import { Verdict } from "./verify.js" */
/**
 * Nothing here is proved until a row says `valid`.
 * @typedef {object} Entry
 * @property {number} line Where it starts in the file, from 1.
 * @property {"record" | "partial" | "digest" | "withheld" | "pending" | "damaged"} kind A partial record has `fields` and no text,
 *   a digest has neither, and a withheld record has only a leaf.
 * @property {string} [index] Such as "7.3.1".
 * @property {string} [stream]
 * @property {("stream" | "index")[]} [unproved] The fields that no hash covers, even if the row is `valid`.
 * @property {string} [text]
 * @property {Hex} [digest]
 * @property {true} [byField] The digest is the root of the record's fields, and not the hash of its text.
 * @property {Field[]} [fields] Those that a partial record shows.
 * @property {number} [hiddenFields] How many more it has.
 * @property {Hex} [sha256] The hash of a file, which the record states under its top-level key `sha256`.
 * @property {() => Receipt | undefined} receipt Builds the receipt of a record, a partial record or a digest.
 */
/**
 * What a receipt, or a line of a dossier, holds of a record in a tree.
 * @typedef {{ digest: Hex } & ({ kind: "tree", record?: string, salt: Hex } | { kind: "fields" } & (WholeFields | SomeFields))} Disclosure
 */
/** @typedef {Verdict} Finding */
/** @typedef {{ claim: TreeClaim, leaf: Hex, proof: () => Proof }} LeafQuestion */
/** @typedef {{ claim: TreeClaim }} RootQuestion */
/** @typedef {{ claim: SingleReceipt["anchor"], single: SingleReceipt }} SingleQuestion */
/** @typedef {LeafQuestion | RootQuestion | SingleQuestion} Question */
/** @typedef {{ entry: Entry, refusal: Finding, question?: Question } | { entry: Entry, refusal?: undefined, question: Question }} Item */
export const MAX_FILE_RECORDS: 500000;
/** @type {(claim: { chainId: bigint, publisher: string, registry?: string }) => string} Equal for the claims of one log. */
export const logKey: (claim: {
    chainId: bigint;
    publisher: string;
    registry?: string;
}) => string;
/** @type {(stream: string, kind: Disclosure["kind"]) => Hex} No name has a zero byte, so no plain record can pass for fields. */
export const nameHashOf: (stream: string, kind: Disclosure["kind"]) => Hex;
/** @type {(nameHash: Hex, content: Disclosure) => Hex} */
export const leafUnder: (nameHash: Hex, content: Disclosure) => Hex;
export function leafOf(receipt: Disclosure & {
    stream: string;
}): `0x${string}`;
/**
 * Nothing here is proved until a row says `valid`.
 */
export type Entry = {
    /**
     * Where it starts in the file, from 1.
     */
    line: number;
    /**
     * A partial record has `fields` and no text,
     * a digest has neither, and a withheld record has only a leaf.
     */
    kind: "record" | "partial" | "digest" | "withheld" | "pending" | "damaged";
    /**
     * Such as "7.3.1".
     */
    index?: string | undefined;
    stream?: string | undefined;
    /**
     * The fields that no hash covers, even if the row is `valid`.
     */
    unproved?: ("index" | "stream")[] | undefined;
    text?: string | undefined;
    digest?: `0x${string}` | undefined;
    /**
     * The digest is the root of the record's fields, and not the hash of its text.
     */
    byField?: true | undefined;
    /**
     * Those that a partial record shows.
     */
    fields?: Field[] | undefined;
    /**
     * How many more it has.
     */
    hiddenFields?: number | undefined;
    /**
     * The hash of a file, which the record states under its top-level key `sha256`.
     */
    sha256?: `0x${string}` | undefined;
    /**
     * Builds the receipt of a record, a partial record or a digest.
     */
    receipt: () => Receipt | undefined;
};
/**
 * What a receipt, or a line of a dossier, holds of a record in a tree.
 */
export type Disclosure = {
    digest: Hex;
} & ({
    kind: "tree";
    record?: string;
    salt: Hex;
} | ({
    kind: "fields";
} & (WholeFields | SomeFields)));
export type Finding = Verdict;
export type LeafQuestion = {
    claim: TreeClaim;
    leaf: Hex;
    proof: () => Proof;
};
export type RootQuestion = {
    claim: TreeClaim;
};
export type SingleQuestion = {
    claim: SingleReceipt["anchor"];
    single: SingleReceipt;
};
export type Question = LeafQuestion | RootQuestion | SingleQuestion;
export type Item = {
    entry: Entry;
    refusal: Finding;
    question?: Question;
} | {
    entry: Entry;
    refusal?: undefined;
    question: Question;
};
import type { SingleReceipt } from "./receipt.js";
import type { Pace } from "./pace.js";
import type { Hex } from "./bytes.js";
import type { Field } from "./field-tree.js";
import type { Receipt } from "./receipt.js";
import type { WholeFields } from "./field-checks.js";
import type { SomeFields } from "./field-checks.js";
import type { Verdict } from "./verify.js";
import type { TreeClaim } from "./receipt.js";
import type { Proof } from "./proof.js";
