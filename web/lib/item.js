// One entry of a file of proofs: what users see of it, and what is left to ask the chain.

import { utf8 } from "./bytes.js";
import { unreadable } from "./fields.js";
import { Keccak, keccak } from "./keccak.js";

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

export const MAX_FILE_RECORDS = 500_000;
const HASHED_IN_ONE_TURN = 1 << 18;

/** @type {(claim: { chainId: bigint, publisher: string, registry?: string }) => string} Equal for the claims of one log. */
export const logKey = ({ chainId, registry, publisher }) => `${chainId} ${registry} ${publisher}`;

/** @type {(count: number, line: number) => void} */
export function checkCount(count, line) {
  if (count <= MAX_FILE_RECORDS) return;
  throw unreadable(`the file has over ${MAX_FILE_RECORDS.toLocaleString("en")} records; check it with \`rootseal verify\``, line);
}

/**
 * Refuses a text that does not have its digest.
 * @type {(text: string | undefined, digest: Hex, pace: import("./pace.js").Pace) => Promise<Finding | undefined>}
 */
export async function refuseText(text, digest, pace) {
  if (text === undefined) return undefined;
  const bytes = utf8(text);
  const hash = bytes.length > HASHED_IN_ONE_TURN ? new Keccak() : undefined;
  for (let at = 0; hash && at < bytes.length; at += HASHED_IN_ONE_TURN) {
    hash.update(bytes.subarray(at, at + HASHED_IN_ONE_TURN));
    if (pace.isDue) await pace.rest();
  }
  return (hash?.digest() ?? keccak(bytes)) === digest ? undefined : { status: "record_edited" };
}
