// What a record shows, as named values.

import { stepsOf } from "../../lib/field-names.js";
import { childrenOf } from "../../lib/field-tree.js";
import { JsonNumber, canonicalText, tryParseJson, unlessDamaged } from "../../lib/json.js";

/** @import { Entry, Field } from "../../lib/index.js" */
/** @import { Json } from "../../lib/json.js" */
/** @typedef {[name: string, value: string]} NamedValue */
/** @typedef {Pick<Entry, "text" | "fields" | "hiddenFields">} Content */

const MAX_PARSED_CHARACTERS = 1 << 20;

/** @param {string} key One that is blank, or could pass for the name of another value, is quoted. */
const shown = (key) => (/^\s*$|^"|›|\[\d+\]$/.test(key) ? JSON.stringify(key) : key);

/** @type {(name: string, step: string | number) => string} People count a list's elements from 1. */
const beneath = (name, step) => (typeof step === "number" ? `${name}[${step + 1}]` : name ? `${name} › ${shown(step)}` : shown(step));

/** @type {(name: string, value: Json) => NamedValue} */
const named = (name, value) => [name || "value", typeof value === "string" ? value : value instanceof JsonNumber ? value.text : canonicalText(value)];

/** @type {(value: Json, name: string) => Generator<NamedValue>} Each innermost value. */
function* walk(value, name) {
  const children = childrenOf(value);
  if (!children) return yield named(name, value);
  for (const [step, child] of children) yield* walk(child, beneath(name, step));
}

/** @type {(field: Field) => NamedValue} It has the name that it has in the whole record. A damaged one is shown as it is. */
export function valueOfField({ path, value }) {
  const name = stepsOf(path)?.map((step) => (typeof step === "string" ? step : Number(step.text))).reduce(beneath, "") ?? path;
  const json = value.length > MAX_PARSED_CHARACTERS ? undefined : tryParseJson(value);
  return (json !== undefined && unlessDamaged(() => named(name, json))) || named(name, value);
}

/** @param {Content} content Whether there is a text or fields to show. */
export const hasValues = ({ text, fields }) => text !== undefined || fields !== undefined;

/**
 * The first values of a record, and whether it shows more. A text that is not JSON, or is very long, has none.
 * @type {(content: Content, limit: number) => { values: NamedValue[], hasMore: boolean } | undefined}
 */
export function valuesOf({ text, fields }, limit) {
  if (fields) return { values: fields.slice(0, limit).map(valueOfField), hasMore: fields.length > limit };
  const json = text === undefined || text.length > MAX_PARSED_CHARACTERS ? undefined : tryParseJson(text);
  if (json === undefined) return undefined;
  const values = [];
  for (const value of walk(json, "")) {
    if (values.length === limit) return { values, hasMore: true };
    values.push(value);
  }
  return { values, hasMore: false };
}

const NAMES_GOODS = [/(^|[^a-z])(lot|batch|serial)/i, /product|item|article|name|title/i, /shipment|order|pallet/i];

/**
 * The few values that best say what a record or a lot is about.
 * @param {NamedValue[]} values
 */
export function headlineOf(values) {
  /** @param {NamedValue} value */
  const rank = ([name]) => (NAMES_GOODS.findIndex((pattern) => pattern.test(name)) + 1 || NAMES_GOODS.length + 1);
  return values.filter(([, value]) => value.trim()).sort((a, b) => rank(a) - rank(b)).slice(0, 3);
}
