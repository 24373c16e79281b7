// The hashes by which a user's file is recognised as a record, or as the file that a record describes.

import { asHex, utf8 } from "./bytes.js";
import { JsonObject, tryParseJson } from "./json.js";
import { keccak } from "./keccak.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Entry } from "./item.js" */

/**
 * The Keccak-256 that a copy of the record has. A partial or withheld record has none.
 * @type {(entry: Pick<Entry, "digest" | "text" | "byField">) => Hex | undefined}
 */
export function copyDigestOf({ digest, text, byField }) {
  if (!byField) return digest;
  return text === undefined ? undefined : keccak(utf8(text));
}

/** @param {unknown} value 64 hex digits, with or without `0x`. */
export const asSha256 = (value) => (typeof value === "string" ? (asHex(value, 32) ?? asHex(`0x${value}`, 32)) : undefined);

/**
 * The SHA-256 that a record states under its top-level key `sha256`.
 * @type {(text: string | undefined, fields: Entry["fields"]) => Hex | undefined}
 */
export function statedSha256(text, fields) {
  const field = fields?.find(({ path }) => path === '["sha256"]');
  if (field) return asSha256(tryParseJson(field.value));
  const record = text?.includes('"sha256"') && tryParseJson(text);
  const stated = record instanceof JsonObject ? record.entries.filter(([key]) => key === "sha256") : [];
  return stated.length === 1 ? asSha256(stated[0][1]) : undefined;
}
