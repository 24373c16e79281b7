// The rows of a user's file that may each be a record: the lines of JSON Lines, and the elements of JSON arrays.

import { utf8 } from "./bytes.js";
import { pointerStep } from "./field-names.js";
import { MAX_JSON_BYTES } from "./file.js";
import { MAX_FILE_RECORDS } from "./item.js";
import { JsonObject, canonicalText, tryParseJson, unlessDamaged } from "./json.js";
import { keccak } from "./keccak.js";
import { asUtf8, textOf } from "./lines.js";
import { Pace } from "./pace.js";

/** @import { Json } from "./json.js" */
/**
 * @typedef {object} FileRow
 * @property {string} place Such as "line 3", "element 2" or "element 2 of /events". Keys in it are the file's own text.
 * @property {import("./bytes.js").Hex} [digest] Of its canonical text. Absent if it has none.
 */
/**
 * @typedef {object} FileRows
 * @property {"lines" | "array" | "document"} form A document's rows are the elements of its outermost arrays, and it holds more than them.
 * @property {FileRow[]} rows
 */

/** @type {(value: Json, pointer: string) => Generator<[place: string, value: Json | undefined]>} */
function* elementsIn(value, pointer) {
  if (Array.isArray(value)) {
    for (const [at, element] of value.entries()) yield [`element ${at + 1}${pointer && ` of ${pointer}`}`, element];
  } else if (value instanceof JsonObject) {
    for (const [key, member] of value.entries) yield* elementsIn(member, pointer + pointerStep(key));
  }
}

/** @type {(text: string) => Generator<[place: string, value: Json | undefined]>} */
function* linesIn(text) {
  let line = 0;
  for (const [content] of text.matchAll(/[^\r\n]*(?:\r\n?|\n|$)/g)) {
    line++;
    if (content.trim()) yield [`line ${line}`, tryParseJson(content.replace(/^\uFEFF/, ""))];
  }
}

/**
 * The digests of a file's rows. Nothing, if it is neither JSON nor JSON Lines, or is past the limits: then it was not searched.
 * @param {Blob} file
 * @param {{ signal?: AbortSignal }} [options]
 * @returns {Promise<FileRows | undefined>}
 */
export async function rowsOf(file, { signal } = {}) {
  if (file.size > MAX_JSON_BYTES) return undefined;
  const pace = new Pace("reading", { signal });
  const text = textOf(await asUtf8(new Uint8Array(await file.arrayBuffer()), pace));
  if (text === undefined) return undefined;
  const whole = tryParseJson(text);
  if (whole === undefined && !/^[ \t\uFEFF]*[{[].*[}\]][ \t]*$/m.test(text)) return undefined;
  /** @type {FileRow[]} */
  const rows = [];
  for (const [place, value] of whole === undefined ? linesIn(text) : elementsIn(whole, "")) {
    if (rows.length === MAX_FILE_RECORDS) return undefined;
    rows.push({ place, digest: value === undefined ? undefined : unlessDamaged(() => keccak(utf8(canonicalText(value)))) });
    if (pace.isDue) await pace.rest();
  }
  return { form: whole === undefined ? "lines" : Array.isArray(whole) ? "array" : "document", rows };
}
