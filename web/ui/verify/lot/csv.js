// A lot as a CSV file that is safe to open in a spreadsheet.

import { eachInSlices } from "../slices.js";
import { hidesFields, indexText, leadingStanding, provedStream } from "../standing.js";
import { escaped } from "../text.js";
import { labelOf } from "./labels.js";
import { isUnshown } from "./sheet.js";

/** @import { Line } from "../standing.js" */
/** @import { Column, Sheet, SheetRow } from "./sheet.js" */

const NEGATIVE_NUMBER = /^-(?:\d+(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?$/i;
/** Where a spreadsheet may start a cell: it can be set to split at a semicolon, and then ignores our quotes. */
const BREAK = /(?<=;)/;
/** What could drive a terminal, break a line or make it read in another order. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const STARTS_A_FORMULA = /^[\s"\p{Cf}]*[=+\-@＝＋－＠]/u;
const OURS = "rootseal_";
const UNSHOWN = "[not shown]";

/** @param {string} text */
export function cell(text) {
  if (NEGATIVE_NUMBER.test(text)) return text;
  const safe = text.replace(UNSAFE, escaped).split(BREAK).map((part) => (STARTS_A_FORMULA.test(part) ? `'${part}` : part)).join("");
  return /[",;\s]/.test(safe) ? `"${safe.replaceAll('"', '""')}"` : safe;
}

/** @param {bigint | undefined} seconds */
const isoTime = (seconds) => (seconds === undefined ? "" : (new Date(Number(seconds) * 1000).toJSON()?.replace(".000", "") ?? String(seconds)));

/** @type {(row: SheetRow | undefined, column: Column) => string | undefined} A record's own value must not pass for our mark. */
function valueIn(row, column) {
  const value = row?.cells[column.at];
  return isUnshown(row, column) ? UNSHOWN : value === UNSHOWN ? `'${value}` : value;
}

/** @param {Line} line A partial record has no text, so it gives a list of each field's path and value. */
const sourceOf = ({ row: { text, fields } }) => (fields ? `[${fields.map(({ path, value }) => `[${path},${value}]`)}]` : text);

/**
 * Only rows of the leading standing fill the records' columns, so that no sum or chart takes in an edited value.
 * The last column has the text of any other row, and of one with more values than there are columns.
 * @type {(lines: Line[], sheet: Sheet) => Promise<string[]>}
 */
export async function csvOf(lines, { columns, rows }) {
  const leading = leadingStanding(lines);
  // A record's column must not pass for one of ours.
  const names = columns.map(({ name }) => (name.toLowerCase().includes(OURS) ? `record › ${name}` : name));
  const hasHidden = lines.some(hidesFields);
  const ours = ["index", "stream", "standing", "anchored", "publisher", ...(hasHidden ? ["hidden_fields"] : [])].map((name) => OURS + name);
  /** @param {(string | undefined)[]} cells */
  const textOf = (cells) => `${cells.map((each) => cell(each ?? "")).join(",")}\r\n`;
  // The byte order mark makes Excel read UTF-8.
  const parts = ["\uFEFF", textOf([...ours, ...names, `${OURS}text`])];
  await eachInSlices(lines, undefined, (line) => {
    const { row, at, standing, claim } = line;
    const values = standing === leading ? rows[at] : undefined;
    const facts = [indexText(row), provedStream(line), labelOf(line).label, isoTime(row.anchor?.timestamp), claim?.publisher];
    if (hasHidden) facts.push(row.kind === "record" ? "0" : row.hiddenFields?.toString());
    parts.push(textOf([...facts, ...columns.map((column) => valueIn(values, column)), !values || values.isCut ? sourceOf(line) : ""]));
  });
  return parts;
}
