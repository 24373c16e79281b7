// Reads one receipt from untrusted text. This checks types alone, and errors never quote a value.

import { asHex, decodeText, utf8 } from "./bytes.js";
import { JsonNumber, JsonObject, hasLoneSurrogate, parseJson } from "./json.js";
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
/**
 * @template T
 * @typedef {(value: Json, path: string) => T} Type
 */

export const MAX_RECEIPT_BYTES = 64 << 20;
const VERSION = 1n;
const MAX_STREAM_BYTES = 200;

/** Why a text is not a receipt. `status` is the verdict that it deserves. */
export class ReceiptError extends Error {
  /**
   * @param {"unreadable" | "proof_malformed"} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.name = "ReceiptError";
    this.status = status;
  }
}

/** @param {string} cause */
const unreadable = (cause) => new ReceiptError("unreadable", cause);
/** @type {(path: string, expected: string) => ReceiptError} */
const malformed = (path, expected) => new ReceiptError("proof_malformed", `\`${path}\` is not ${expected}`);

/** @type {Type<string>} */
function text(value, path) {
  if (typeof value !== "string" || hasLoneSurrogate(value)) throw malformed(path, "a string");
  return value;
}

/** @type {Type<string>} */
function streamName(value, path) {
  const name = text(value, path);
  if (name && utf8(name).length <= MAX_STREAM_BYTES && !/\p{Cc}/u.test(name)) return name;
  throw malformed(path, `1 to ${MAX_STREAM_BYTES} bytes without control characters`);
}

/** @type {(value: Json, bits: bigint) => bigint | undefined} */
function asUint(value, bits) {
  const fits = value instanceof JsonNumber && /^\d{1,20}$/.test(value.text) && BigInt(value.text) >> bits === 0n;
  return fits ? BigInt(value.text) : undefined;
}

/**
 * @template T
 * @param {string} expected
 * @param {(value: Json) => T | undefined} convert
 * @returns {Type<T>}
 */
const type = (expected, convert) => (value, path) => {
  const converted = convert(value);
  if (converted === undefined) throw malformed(path, expected);
  return converted;
};

/** @param {number} length */
const bytes = (length) => type(`${length} bytes of hex`, (value) => asHex(value, length));
const uint64 = type("a uint64", (value) => asUint(value, 64n));
const uint32 = type("a list of uint32", (value) => asUint(value, 32n));
const list = type("a list", (value) => (Array.isArray(value) ? value : undefined));
/** @type {Type<number[]>} */
const numbers = (value, path) => list(value, path).map((entry) => Number(uint32(entry, path)));
/** @type {Type<Hex[]>} */
const hashes = (value, path) => list(value, path).map((entry) => bytes(32)(entry, path));
/** @type {Type<Json>} */
const any = (value) => value;

/** An object's fields. Unknown ones are ignored, `null` is absent, and a known one may not repeat. */
class Fields {
  /**
   * @param {Json} value
   * @param {string} path Empty for the receipt itself.
   * @param {string} known Names, with spaces between.
   */
  constructor(value, path, known) {
    /** @param {string} expected */
    const refuse = (expected) => (path ? malformed(path, expected) : unreadable(`it is not ${expected}`));
    if (!(value instanceof JsonObject)) throw refuse("a JSON object");
    const names = known.split(" ");
    const entries = value.entries.filter(([name]) => names.includes(name));
    this.values = new Map(entries);
    this.prefix = path && `${path}.`;
    if (this.values.size < entries.length) throw refuse("an object with each field once");
  }

  /** @type {<T>(name: string, type: Type<T>) => T | undefined} */
  optional(name, type) {
    const value = this.values.get(name) ?? null;
    return value === null ? undefined : type(value, this.prefix + name);
  }

  /** @type {<T>(name: string, type: Type<T>) => T} */
  required(name, type) {
    const value = this.optional(name, type);
    if (value !== undefined) return value;
    const status = this.prefix === "proof." ? "proof_malformed" : "unreadable";
    throw new ReceiptError(status, `it has no \`${this.prefix}${name}\``);
  }
}

/** @type {Type<Proof>} */
function proof(value, path) {
  const fields = new Fields(value, path, "index sizes siblings");
  return {
    index: fields.required("index", numbers),
    sizes: fields.required("sizes", numbers),
    siblings: fields.required("siblings", hashes),
  };
}

/** @param {string | Uint8Array} input */
function parse(input) {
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
 * @throws {ReceiptError}
 */
export function parseReceipt(input) {
  const json = parse(input);
  const only = Array.isArray(json) && json.length === 1 ? json[0] : json;
  const fields = new Fields(only, "", "version kind index stream record digest salt proof anchor");
  const version = asUint(fields.required("version", any), 64n);
  if (!version) throw unreadable("`version` is not a whole number from 1");
  if (version > VERSION) throw unreadable(`it has version ${version}, and this verifier reads up to ${VERSION}`);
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
