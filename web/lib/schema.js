// The types of the values in receipts and dossiers. Errors never quote a value.

import { asHex, utf8 } from "./bytes.js";
import { JsonNumber, JsonObject, hasLoneSurrogate } from "./json.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Field } from "./field-tree.js" */
/** @import { Json } from "./json.js" */
/** @import { Proof } from "./proof.js" */
/**
 * @template T
 * @typedef {(value: Json, path: string) => T} Type
 */

const MAX_STREAM_BYTES = 200;

/** Why a text is not a receipt, or one cannot be narrowed. `status` is the verdict that it deserves. */
export class ReceiptError extends Error {
  /**
   * @param {"unreadable" | "proof_malformed" | "pending" | "record_edited" | "root_mismatch"} status
   * @param {string} message
   * @param {number} [line] Where the fault is, in a file of many lines.
   */
  constructor(status, message, line) {
    super(line === undefined ? message : `line ${line}: ${message}`);
    this.name = "ReceiptError";
    this.status = status;
    this.line = line;
  }
}

/** @type {(cause: string, line?: number) => ReceiptError} */
export const unreadable = (cause, line) => new ReceiptError("unreadable", cause, line);
/** @type {(path: string, expected: string) => ReceiptError} */
export const malformed = (path, expected) => new ReceiptError("proof_malformed", `\`${path}\` is not ${expected}`);

/** @type {Type<string>} */
export function text(value, path) {
  if (typeof value !== "string" || hasLoneSurrogate(value)) throw malformed(path, "a string");
  return value;
}

/** @type {Type<string>} */
export function streamName(value, path) {
  const name = text(value, path);
  if (name && utf8(name).length <= MAX_STREAM_BYTES && !/\p{Cc}/u.test(name)) return name;
  throw malformed(path, `1 to ${MAX_STREAM_BYTES} bytes without control characters`);
}

/** @type {(value: Json, bits: bigint) => bigint | undefined} */
export function asUint(value, bits) {
  const fits = value instanceof JsonNumber && /^\d{1,20}$/.test(value.text) && BigInt(value.text) >> bits === 0n;
  return fits ? BigInt(value.text) : undefined;
}

/**
 * @template T
 * @param {string} expected
 * @param {(value: Json) => T | undefined} convert
 * @returns {Type<T>}
 */
export const type = (expected, convert) => (value, path) => {
  const converted = convert(value);
  if (converted === undefined) throw malformed(path, expected);
  return converted;
};

/** @param {number} length */
export const bytes = (length) => type(`${length} bytes of hex`, (value) => asHex(value, length));
export const uint64 = type("a uint64", (value) => asUint(value, 64n));
const uint32 = type("a list of uint32", (value) => asUint(value, 32n));
export const list = type("a list", (value) => (Array.isArray(value) ? value : undefined));
/** @type {Type<number[]>} */
export const numbers = (value, path) => list(value, path).map((entry) => Number(uint32(entry, path)));
/** @type {Type<Hex[]>} */
export const hashes = (value, path) => list(value, path).map((entry) => bytes(32)(entry, path));
/** @type {Type<Json>} */
export const any = (value) => value;

/** An object's members. Unknown ones are ignored, `null` is absent, and a known one may not repeat. */
export class Members {
  /**
   * @param {Json} value
   * @param {string} path Empty for the outermost object.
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
    const status = /^(proof|fields)\./.test(this.prefix) ? "proof_malformed" : "unreadable";
    throw new ReceiptError(status, `it has no \`${this.prefix}${name}\``);
  }
}

/** @type {Type<Proof>} */
export function proof(value, path) {
  const members = new Members(value, path, "index sizes siblings");
  return {
    index: members.required("index", numbers),
    sizes: members.required("sizes", numbers),
    siblings: members.required("siblings", hashes),
  };
}

/** @type {Type<Field[]>} */
export const fieldList = (value, path) =>
  list(value, path).map((entry) => {
    const members = new Members(entry, path, "path value salt proof");
    return {
      path: members.required("path", text),
      value: members.required("value", text),
      salt: members.required("salt", bytes(16)),
      proof: members.required("proof", proof),
    };
  });

/**
 * Refuses a version that this verifier might misread.
 * @param {Members} members
 */
export function checkVersion(members) {
  const version = asUint(members.required("version", any), 64n);
  if (!version) throw unreadable("`version` is not a whole number from 1");
  if (version > 1n) throw unreadable(`it has version ${version}, and this verifier reads up to 1`);
}
