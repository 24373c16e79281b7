import { JsonNumber, JsonObject, canonicalText, parseJson } from "../../lib/json.js";
import { el } from "../dom.js";
import { visible } from "./wording.js";

/** @import { Json } from "../../lib/json.js" */

const MAX_ROWS = 200;
const MAX_TABLE_CHARACTERS = 1 << 20;

/**
 * Each innermost value, under its path.
 * @param {Json} value
 * @param {string} path
 * @returns {Generator<[string, string]>}
 */
function* rowsOf(value, path) {
  if (value instanceof JsonObject && value.entries.length) {
    for (const [key, member] of value.entries) yield* rowsOf(member, path ? `${path} › ${key}` : key);
  } else if (Array.isArray(value) && value.length) {
    for (const [at, member] of value.entries()) yield* rowsOf(member, `${path}[${at + 1}]`);
  } else {
    yield [path, typeof value === "string" ? value : value instanceof JsonNumber ? value.text : canonicalText(value)];
  }
}

/** @param {string} record */
function table(record) {
  const rows = [];
  for (const [name, value] of rowsOf(parseJson(record), "")) {
    if (rows.length === MAX_ROWS) {
      rows.push(el("tr", {}, el("td", { colspan: 2, class: "muted" }, "There is more. Download the receipt to see it all.")));
      break;
    }
    const heading = el("th", { scope: "row" }, el("bdi", {}, visible(name, 200).trim() || "value"));
    rows.push(el("tr", {}, heading, el("td", {}, el("bdi", {}, visible(value)))));
  }
  return el("table", { class: "record" }, el("tbody", {}, rows));
}

/**
 * A record as a table, or as plain text where it is not JSON or is very long.
 * @param {string | undefined} record
 */
export function recordView(record) {
  if (record === undefined) {
    return el("p", {}, "This receipt holds only the digest of a file. To learn whether your copy is that file, choose it here.");
  }
  try {
    if (record.length <= MAX_TABLE_CHARACTERS) return table(record);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return el("pre", {}, visible(record));
}
