// A receipt that is already an object, such as JSON.parse gives, as the JSON that the strict reader takes.

import { JsonNumber, JsonObject } from "./json.js";
import { unreadable } from "./schema.js";

/** @import { Json } from "./json.js" */

/** No field of a receipt lies deeper, even in a list of one receipt. This also ends a cycle. */
const DEEPEST = 5;

/** A number whose digits may be lost. Only a field that is read is refused for it. */
class RoundedNumber extends JsonNumber {
  /** @param {string} path */
  constructor(path) {
    super("");
    Object.defineProperty(this, "text", {
      get() {
        throw unreadable(`\`${path}\` is over 2^53 − 1, so JSON.parse may have rounded it; give the receipt's text, or a bigint`);
      },
    });
  }
}

/** @type {(value: unknown, path: string, depth: number) => Json} */
function convert(value, path, depth) {
  if (typeof value === "string" || typeof value === "boolean") return value;
  if (typeof value === "number" && value > Number.MAX_SAFE_INTEGER) return new RoundedNumber(path);
  if (typeof value === "number" || typeof value === "bigint") return new JsonNumber(Object.is(value, -0) ? "-0" : String(value));
  if (value === null || value === undefined) return null;
  if (typeof value !== "object" || depth > DEEPEST || ArrayBuffer.isView(value)) return new JsonObject([]);
  if (Array.isArray(value)) return Array.from(value, (each) => convert(each, path, depth + 1));
  return new JsonObject(Object.entries(value).map(([key, each]) => [key, convert(each, path ? `${path}.${key}` : key, depth + 1)]));
}

/** @type {(value: any) => Json} It also takes what `parseReceipt` gave, which has no version and always has a kind. */
export function jsonOfPlain(value) {
  const isParsed = value?.version === undefined && ["tree", "single", "fields"].includes(value?.kind) && typeof value.anchor?.chainId === "bigint";
  return convert(isParsed ? { ...value, version: 1, kind: value.kind === "tree" ? undefined : value.kind } : value, "", 0);
}
