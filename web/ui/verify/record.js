// One record: its place, its values and its path to the root.

import { pathOf } from "../../lib/index.js";
import { el } from "../dom.js";
import { count, number } from "../format.js";
import { card, quoted } from "./parts.js";
import { pathView } from "./path.js";
import { visible } from "./text.js";
import { valueOfField, valuesOf } from "./values.js";
import { wordingOf } from "./wording.js";

/** @import { Field, Receipt, Row } from "../../lib/index.js" */
/** @import { Child } from "../dom.js" */
/** @import { Line } from "./standing.js" */

const MAX_ROWS = 200;

/** @param {import("./values.js").NamedValue} value */
const valueRow = ([name, value]) => el("tr", {}, el("th", { scope: "row" }, quoted(name, 200)), el("td", {}, quoted(value)));

/** @type {(first: number, last: number) => Child} The hidden fields at these places, if there are any. */
function hiddenRow(first, last) {
  const places = first === last ? `Field ${number(first)}` : `Fields ${number(first)} to ${number(last)}`;
  return first <= last && el("tr", { class: "veiled" }, el("th", { scope: "row" }, places), el("td", {}, "hidden"));
}

/** @type {(rows: Child[], hasMore: boolean) => HTMLElement} */
function table(rows, hasMore) {
  const more = hasMore && el("tr", {}, el("td", { colspan: 2, class: "muted" }, "There is more. Download the receipt to see it all."));
  return el("table", { class: "record" }, el("tbody", {}, rows, more));
}

/** @type {(fields: Field[], hidden: number) => Child[]} Each in its place among the hidden ones. */
function fieldsView(fields, hidden) {
  /** @type {Child[]} */
  const rows = [];
  let next = 1;
  for (const field of fields.slice(0, MAX_ROWS)) {
    const place = ((field.proof.index[0] ?? 0) >>> 1) + 1;
    rows.push(hiddenRow(next, place - 1), valueRow(valueOfField(field)));
    next = place + 1;
  }
  const hasMore = fields.length > MAX_ROWS;
  const total = fields.length + hidden;
  const caveat = `${number(hidden)} of its ${count(total, "field")} ${hidden === 1 ? "is" : "are"} hidden, by name and by value. So this cannot show that the record lacks a field, or has it only once.`;
  return [table(hasMore ? rows : [...rows, hiddenRow(next, total)], hasMore), hidden > 0 && el("p", { class: "small muted" }, caveat)];
}

/** @type {(row: Row) => Child[]} */
function contentView(row) {
  const { text, fields, hiddenFields = 0 } = row;
  if (fields) return fieldsView(fields, hiddenFields);
  if (text === undefined) return [el("p", {}, "This receipt holds only the digest of a file. To learn whether your copy is that file, choose it here.")];
  const shown = valuesOf(row, MAX_ROWS);
  return [shown ? table(shown.values.map(valueRow), shown.hasMore) : el("pre", {}, visible(text))];
}

/** @type {(receipt: Receipt, line: Line) => Child[]} */
export function recordView(receipt, { row, standing }) {
  const mark = row.unproved ? " (unproved)" : "";
  const place = ["Stream ", el("strong", {}, quoted(receipt.stream)), `${mark}, index ${visible(row.index ?? "", 90)}${mark}`];
  const { tone, label } = wordingOf(standing);
  return [
    el("p", { class: "muted" }, place, receipt.kind === "single" && ". A receipt of this kind proves neither."),
    standing !== "valid" && el("p", {}, el("span", { class: `badge ${tone}` }, row.status === "valid" ? label : "Only what the receipt claims")),
    ...contentView(row),
    row.sha256 && !row.matched && el("p", { class: "no-print" }, "This record states the SHA-256 of a file. To learn whether your copy is that file, choose it here."),
  ];
}

/** @type {(receipt: Receipt, line: Line) => Child} */
export function pathCard(receipt, { standing }) {
  // An edited record has no path, though its receipt's digest does.
  const path = standing !== "record_edited" && pathOf(receipt);
  const caption = "Your browser hashed the record with each neighbour in turn. Any change to it would give another root.";
  return path && card("Path to the root", pathView(path, wordingOf(standing).tone), el("p", { class: "small muted" }, caption));
}
