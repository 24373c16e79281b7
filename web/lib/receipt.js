// Reads one receipt from untrusted text. This checks types alone, and errors never quote a value.

import { decodeText } from "./bytes.js";
import { Fields, any, bytes, checkVersion, hashes, malformed, numbers, streamName, text, uint64, unreadable } from "./fields.js";
import { parseJson } from "./json.js";
import { isIndex } from "./proof.js";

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

export const MAX_RECEIPT_BYTES = 64 << 20;

/** @type {import("./fields.js").Type<Proof>} */
function proof(value, path) {
  const fields = new Fields(value, path, "index sizes siblings");
  return {
    index: fields.required("index", numbers),
    sizes: fields.required("sizes", numbers),
    siblings: fields.required("siblings", hashes),
  };
}

/** @param {string | Uint8Array} input */
export function jsonOf(input) {
  if (input.length > MAX_RECEIPT_BYTES) throw unreadable(`it is over the limit of ${MAX_RECEIPT_BYTES >> 20} MiB`);
  try {
    return parseJson((typeof input === "string" ? input : decodeText(input)).replace(/^\uFEFF/, ""));
  } catch (error) {
    throw unreadable(error instanceof SyntaxError ? error.message : "it is not text");
  }
}

/**
 * Reads a receipt from its text, or from a file's bytes in UTF-8 or UTF-16.
 * @param {string | Uint8Array} input
 * @returns {Receipt}
 * @throws {import("./fields.js").ReceiptError}
 */
export function parseReceipt(input) {
  const json = jsonOf(input);
  return receiptOf(Array.isArray(json) && json.length === 1 ? json[0] : json);
}

/** @type {(json: Json) => Receipt} */
export function receiptOf(json) {
  const fields = new Fields(json, "", "version kind index stream record digest salt proof anchor");
  checkVersion(fields);
  const kind = fields.optional("kind", any);
  if (kind !== undefined && kind !== "single") throw unreadable("its `kind` is unknown to this verifier");
  // What lacks a part is no receipt at all, whatever is wrong with its other parts.
  for (const name of ["stream", "digest", "anchor", ...(kind ? ["index"] : ["salt", "proof"])]) fields.required(name, any);

  const content = {
    stream: fields.required("stream", streamName),
    record: fields.optional("record", text),
    digest: fields.required("digest", bytes(32)),
  };
  const known = "chainId registry publisher root sequence timestamp transaction block";
  const anchor = new Fields(fields.required("anchor", any), "anchor", known);
  const claim = {
    chainId: anchor.required("chainId", uint64),
    publisher: anchor.required("publisher", bytes(20)),
    timestamp: anchor.optional("timestamp", uint64),
  };
  if (kind) {
    const index = fields.required("index", numbers);
    if (!isIndex(index)) throw malformed("index", "1 to 8 odd numbers");
    const transaction = anchor.required("transaction", bytes(32));
    return { kind, ...content, index, anchor: { ...claim, transaction, block: anchor.optional("block", uint64) } };
  }
  return {
    kind: "tree",
    ...content,
    salt: fields.required("salt", bytes(16)),
    proof: fields.required("proof", proof),
    anchor: {
      ...claim,
      registry: anchor.required("registry", bytes(20)),
      root: anchor.required("root", bytes(32)),
      sequence: anchor.optional("sequence", uint64),
      transaction: anchor.optional("transaction", bytes(32)),
    },
  };
}
