// Reads one receipt from untrusted text. This checks types alone, and errors never quote a value.

import { decodeText } from "./bytes.js";
import { parseJson } from "./json.js";
import { asUtf8AtOnce, bytesOfText, textOf } from "./lines.js";
import { openingOf } from "./opening.js";
import { jsonOfPlain } from "./plain.js";
import { isIndex } from "./proof.js";
import { Members, ReceiptError, any, bytes, checkVersion, fieldList, malformed, numbers, proof, streamName, text, uint64, unreadable } from "./schema.js";
import { split } from "./split.js";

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

export const MAX_RECEIPT_BYTES = 64 << 20;
const KNOWN = "version kind index stream record digest salt proof anchor";

/** @param {number} size */
function checkSize(size) {
  if (size > MAX_RECEIPT_BYTES) throw unreadable(`it is over the limit of ${MAX_RECEIPT_BYTES >> 20} MiB`);
}

/** @param {string | Uint8Array} input */
export function jsonOf(input) {
  checkSize(input.length);
  try {
    return parseJson((typeof input === "string" ? input : decodeText(input)).replace(/^\uFEFF/, ""), { skipsDeep: true });
  } catch (error) {
    throw unreadable(error instanceof SyntaxError ? error.message : "it is not text");
  }
}

/** @param {import("./split.js").Piece} piece */
export function jsonOfPiece({ bytes }) {
  if (!bytes) throw unreadable("the array is never closed, so receipts may be missing");
  checkSize(bytes.length);
  const source = textOf(bytes);
  if (source === undefined) throw unreadable("the text is neither UTF-8 nor UTF-16; save it as UTF-8");
  return jsonOf(source);
}

/** @type {(input: ReceiptInput) => Json[]} Up to two entries of what should hold one. */
function entriesOf(input) {
  if (input instanceof Blob) throw new TypeError("a Blob cannot be read at once; give it to readProofFile");
  const bytes = bytesOfText(input);
  if (!bytes) return [jsonOfPlain(input)].flat();
  checkSize(bytes.length);
  const source = asUtf8AtOnce(bytes);
  if (openingOf(source)) throw unreadable("it starts as a dossier or a page does; use readProofFile");
  const [first, second] = split(source);
  return [first, second].filter(Boolean).map(jsonOfPiece);
}

/**
 * Reads one receipt from its text, from a file's bytes in UTF-8 or UTF-16, or from an object.
 * @param {ReceiptInput} input
 * @returns {Receipt}
 * @throws {ReceiptError}
 */
export function parseReceipt(input) {
  const entries = entriesOf(input);
  if (entries.length !== 1) throw unreadable(entries.length ? "it holds more than one receipt; use readProofFile" : "it holds no receipt");
  const pending = pendingNote(entries[0]);
  if (pending) throw new ReceiptError("pending", pending.cause);
  return receiptOf(entries[0]);
}

/**
 * The note that stands in for a receipt until its record is anchored, if this is one.
 * @param {Json} json
 */
export function pendingNote(json) {
  if (new Members(json, "", KNOWN).optional("version", any) !== undefined) return undefined;
  const members = new Members(json, "", "status index");
  const claimed = members.optional("index", any);
  if (members.optional("status", any) !== "pending" || typeof claimed !== "string" || !/^[\d.]{1,99}$/.test(claimed)) return undefined;
  const numbers = claimed.split(".").map(Number);
  if (!isIndex(numbers) || numbers.some((number) => number >= 2 ** 32)) return undefined;
  const index = numbers.join(".");
  return { index, cause: `record ${index} was pending when this was saved; get its receipt again once it is anchored` };
}

/** @type {(json: Json) => WholeFields | SomeFields} */
function disclosureOf(json) {
  const members = new Members(json, "", "record seed fields salt");
  const parts = ["record", "seed", "fields", "salt"].filter((name) => members.optional(name, any) !== undefined).join();
  if (parts === "record,seed") return { record: members.required("record", text), seed: members.required("seed", bytes(16)) };
  if (parts === "fields,salt") return { salt: members.required("salt", bytes(16)), fields: members.required("fields", fieldList) };
  throw new ReceiptError("proof_malformed", "a fields receipt has either `record` and `seed`, or `fields` and `salt`");
}

/** What each kind of receipt has, besides `stream`, `digest` and `anchor`. */
const PARTS = { tree: ["salt", "proof"], single: ["index"], fields: ["proof"] };

/** @type {(json: Json) => Receipt} */
export function receiptOf(json) {
  const members = new Members(json, "", KNOWN);
  checkVersion(members);
  const kind = members.optional("kind", any);
  if (kind !== undefined && kind !== "single" && kind !== "fields") throw unreadable("its `kind` is unknown to this verifier");
  // What lacks a part is no receipt at all, whatever is wrong with its other parts.
  for (const name of ["stream", "digest", "anchor", ...PARTS[kind ?? "tree"]]) members.required(name, any);

  const content = {
    stream: members.required("stream", streamName),
    record: members.optional("record", text),
    digest: members.required("digest", bytes(32)),
  };
  const known = "chainId registry publisher root sequence timestamp transaction block";
  const anchor = new Members(members.required("anchor", any), "anchor", known);
  const claim = {
    chainId: anchor.required("chainId", uint64),
    publisher: anchor.required("publisher", bytes(20)),
    timestamp: anchor.optional("timestamp", uint64),
  };
  if (kind === "single") {
    const index = members.required("index", numbers);
    if (!isIndex(index)) throw malformed("index", "1 to 8 odd numbers");
    const transaction = anchor.required("transaction", bytes(32));
    return { kind, ...content, index, anchor: { ...claim, transaction, block: anchor.optional("block", uint64) } };
  }
  const { stream, digest } = content;
  return {
    ...(kind ? { kind, stream, digest, ...disclosureOf(json) } : { kind: /** @type {const} */ ("tree"), ...content, salt: members.required("salt", bytes(16)) }),
    proof: members.required("proof", proof),
    anchor: {
      ...claim,
      registry: anchor.required("registry", bytes(20)),
      root: anchor.required("root", bytes(32)),
      sequence: anchor.optional("sequence", uint64),
      transaction: anchor.optional("transaction", bytes(32)),
    },
  };
}

/**
 * A parsed receipt as one line of JSON, with its line feed. `JSON.stringify` refuses its bigints.
 * @param {Receipt} receipt
 */
export function receiptText({ kind, anchor, ...content }) {
  const members = Object.entries(anchor).filter(([, value]) => value !== undefined);
  const anchorText = members.map(([name, value]) => `"${name}":${typeof value === "bigint" ? value : JSON.stringify(value)}`).join();
  return `${JSON.stringify({ version: 1, kind: kind === "tree" ? undefined : kind, ...content }).slice(0, -1)},"anchor":{${anchorText}}}\n`;
}
