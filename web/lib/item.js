// One entry of a file of proofs: what users see of it, and what is left to ask the chain.

import { utf8 } from "./bytes.js";
import { statedSha256 } from "./copy-hashes.js";
import { refuseFields } from "./field-checks.js";
import { saltOf } from "./field-tree.js";
import { Keccak, keccak } from "./keccak.js";
import { unreadable } from "./schema.js";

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

export const MAX_FILE_RECORDS = 500_000;
const HASHED_IN_ONE_TURN = 1 << 18;

/** @type {(claim: { chainId: bigint, publisher: string, registry?: string }) => string} Equal for the claims of one log. */
export const logKey = ({ chainId, registry, publisher }) => `${chainId} ${registry} ${publisher}`;

/** @type {(count: number, line: number) => void} */
export function checkCount(count, line) {
  if (count <= MAX_FILE_RECORDS) return;
  throw unreadable(`the file has over ${MAX_FILE_RECORDS.toLocaleString("en")} records; check it with \`rootseal verify\``, line);
}

/** @type {(stream: string, kind: Disclosure["kind"]) => Hex} No name has a zero byte, so no plain record can pass for fields. */
export const nameHashOf = (stream, kind) => keccak(utf8(kind === "fields" ? `\0${stream}` : stream));

/** @type {(nameHash: Hex, content: Disclosure) => Hex} */
export const leafUnder = (nameHash, content) =>
  keccak(nameHash, content.digest, content.kind === "fields" && !content.fields ? saltOf(content.seed, 0) : content.salt);

/** @param {Disclosure & { stream: string }} receipt */
export const leafOf = (receipt) => leafUnder(nameHashOf(receipt.stream, receipt.kind), receipt);

/** @type {(content: Disclosure | SingleReceipt) => Omit<Entry, "line" | "receipt">} */
export function describe(content) {
  const { record: text, digest } = content;
  const fields = content.kind === "fields" ? content.fields : undefined;
  const sha256 = statedSha256(text, fields);
  return {
    kind: fields ? "partial" : text === undefined ? "digest" : "record",
    text,
    digest,
    ...(content.kind === "fields" && { byField: true }),
    ...(fields && { fields, hiddenFields: Math.max(0, (fields[0]?.proof.sizes[0] ?? 0) - fields.length) }),
    ...(sha256 && { sha256 }),
  };
}

/**
 * Refuses a text or fields that do not have their digest.
 * @type {(content: Disclosure | SingleReceipt, pace: Pace) => Promise<Finding | undefined>}
 */
export async function refuseContent(content, pace) {
  if (content.kind === "fields") return refuseFields(content);
  const { record: text, digest } = content;
  if (text === undefined) return undefined;
  const bytes = utf8(text);
  const hash = bytes.length > HASHED_IN_ONE_TURN ? new Keccak() : undefined;
  for (let at = 0; hash && at < bytes.length; at += HASHED_IN_ONE_TURN) {
    hash.update(bytes.subarray(at, at + HASHED_IN_ONE_TURN));
    if (pace.isDue) await pace.rest();
  }
  return (hash?.digest() ?? keccak(bytes)) === digest ? undefined : { status: "record_edited" };
}
