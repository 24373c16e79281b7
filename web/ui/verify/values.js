// A record's text as named values.

import { JsonNumber, JsonObject, canonicalText, parseJson } from "../../lib/json.js";

/** @import { Json } from "../../lib/json.js" */
/** @typedef {[name: string, value: string]} NamedValue */

const MAX_PARSED_CHARACTERS = 1 << 20;

/**
 * Each innermost value, under its path.
 * @param {Json} value
 * @param {string} path
 * @returns {Generator<NamedValue>}
 */
function* walk(value, path) {
  if (value instanceof JsonObject && value.entries.length) {
    for (const [key, member] of value.entries) yield* walk(member, path ? `${path} › ${key}` : key);
  } else if (Array.isArray(value) && value.length) {
    for (const [at, member] of value.entries()) yield* walk(member, `${path}[${at + 1}]`);
  } else {
    yield [path.trim() ? path : "value", typeof value === "string" ? value : value instanceof JsonNumber ? value.text : canonicalText(value)];
  }
}

/**
 * The first fields of a record, and whether it has more. A text that is not JSON, or is very long, has none.
 * @param {string} text
 * @param {number} limit
 * @returns {{ fields: NamedValue[], hasMore: boolean } | undefined}
 */
export function valuesOf(text, limit) {
  if (text.length > MAX_PARSED_CHARACTERS) return undefined;
  const fields = [];
  try {
    for (const field of walk(parseJson(text), "")) {
      if (fields.length === limit) return { fields, hasMore: true };
      fields.push(field);
    }
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
  return { fields, hasMore: false };
}

const NAMES_GOODS = [/(^|[^a-z])(lot|batch|serial)/i, /product|item|article|name|title/i, /shipment|order|pallet/i];

/**
 * The few fields that best say what a record or a lot is about.
 * @param {NamedValue[]} fields
 */
export function headlineOf(fields) {
  /** @param {NamedValue} field */
  const rank = ([name]) => (NAMES_GOODS.findIndex((pattern) => pattern.test(name)) + 1 || NAMES_GOODS.length + 1);
  return fields.filter(([, value]) => value.trim()).sort((a, b) => rank(a) - rank(b)).slice(0, 3);
}
