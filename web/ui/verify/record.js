// One record: its place, its values and its path to the root.

import { pathOf } from "../../lib/index.js";
import { el } from "../dom.js";
import { valuesOf } from "./values.js";
import { card, quoted } from "./parts.js";
import { pathView } from "./path.js";
import { visible } from "./text.js";
import { wordingOf } from "./wording.js";

/** @import { Receipt } from "../../lib/index.js" */
/** @import { Child } from "../dom.js" */
/** @import { Line } from "./standing.js" */

const MAX_ROWS = 200;

/** @param {string | undefined} record */
function values(record) {
  if (record === undefined) {
    return el("p", {}, "This receipt holds only the digest of a file. To learn whether your copy is that file, choose it here.");
  }
  const parsed = valuesOf(record, MAX_ROWS);
  if (!parsed) return el("pre", {}, visible(record));
  const rows = parsed.fields.map(([name, value]) => el("tr", {}, el("th", { scope: "row" }, quoted(name, 200)), el("td", {}, quoted(value))));
  const more = parsed.hasMore && el("tr", {}, el("td", { colspan: 2, class: "muted" }, "There is more. Download the receipt to see it all."));
  return el("table", { class: "record" }, el("tbody", {}, rows, more));
}

/** @type {(receipt: Receipt, line: Line) => Child[]} */
export function recordView(receipt, { row, standing }) {
  const mark = row.unproved ? " (unproved)" : "";
  const place = ["Stream ", el("strong", {}, quoted(receipt.stream)), `${mark}, index ${visible(row.index ?? "", 90)}${mark}`];
  const { tone, label } = wordingOf(standing);
  return [
    el("p", { class: "muted" }, place, receipt.kind === "single" && ". A receipt of this kind proves neither."),
    standing !== "valid" && el("p", {}, el("span", { class: `badge ${tone}` }, row.status === "valid" ? label : "Only what the receipt claims")),
    values(receipt.record),
  ];
}

/** @type {(receipt: Receipt, line: Line) => Child} */
export function pathCard(receipt, { standing }) {
  // An edited record has no path, though its receipt's digest does.
  const path = standing !== "record_edited" && pathOf(receipt);
  const caption = "Your browser hashed the record with each neighbour in turn. Any change to it would give another root.";
  return path && card("Path to the root", pathView(path, wordingOf(standing).tone), el("p", { class: "small muted" }, caption));
}
