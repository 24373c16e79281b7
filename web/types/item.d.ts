// Written by `npm run types`. Do not edit.
export function checkCount(count: number, line: number): void;
export function refuseText(text: string | undefined, digest: Hex, pace: import("./pace.js").Pace): Promise<Finding | undefined>;
/** @import { Hex } from "./bytes.js" */
/** @import { Proof } from "./proof.js" */
/** @import { Receipt, SingleReceipt, TreeClaim } from "./receipt.js" */
/** @import { Verdict } from "./verify.js" */
/**
 * Nothing here is proved until a row says `valid`.
 * @typedef {object} Entry
 * @property {number} line Where it starts in the file, from 1.
 * @property {"record" | "digest" | "withheld" | "pending" | "damaged"} kind A digest has no text, and a withheld record only a leaf.
 * @property {string} [index] Such as "7.3.1".
 * @property {string} [stream]
 * @property {("stream" | "index")[]} [unproved] The fields that no hash covers, even if the row is `valid`.
 * @property {string} [text]
 * @property {Hex} [digest]
 * @property {() => Receipt | undefined} receipt Builds the receipt of a record or a digest.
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
/**
 * Nothing here is proved until a row says `valid`.
 */
export type Entry = {
    /**
     * Where it starts in the file, from 1.
     */
    line: number;
    /**
     * A digest has no text, and a withheld record only a leaf.
     */
    kind: "record" | "digest" | "withheld" | "pending" | "damaged";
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
     * Builds the receipt of a record or a digest.
     */
    receipt: () => Receipt | undefined;
};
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
import type { Hex } from "./bytes.js";
import type { Receipt } from "./receipt.js";
import type { Verdict } from "./verify.js";
import type { TreeClaim } from "./receipt.js";
import type { Proof } from "./proof.js";
import type { SingleReceipt } from "./receipt.js";
