// A lot's table: sorted by any column, a page at a time, and whole on paper.

import { byId, el } from "../../dom.js";
import { count, number } from "../../format.js";
import { copyView } from "../compare.js";
import { chips, code, quoted, update } from "../parts.js";
import { hasSeveralPublishers, hidesFields, indexText, isWithheld, isRefuted, provedStream } from "../standing.js";
import { sentence, shortTimeText, visible } from "../text.js";
import { hasValues } from "../values.js";
import { labelOf } from "./labels.js";
import { isUnshown, numberOf, timeOf } from "./sheet.js";

/** @import { Child } from "../../dom.js" */
/** @import { Findings } from "../judge.js" */
/** @import { Line } from "../standing.js" */
/** @import { Column, Sheet } from "./sheet.js" */
/** @typedef {number | string | undefined} Key */
/** @typedef {{ id: string, name: string, style?: string, key: (line: Line) => Key, view: (line: Line) => Child }} Heading */

const SCREEN = { rows: 25, columns: 30, characters: 120 };
const PAPER = { rows: 2000, columns: 8, characters: 120 };
const MAX_CONSTANTS = 30;
const collator = new Intl.Collator("en", { numeric: true });

/** @type {{ findings: Findings, sheet: Sheet, sorted: Line[] } | undefined} */
let shown;
let order = { id: "index", isDescending: false };
let page = 0;

/** @param {Line} line Failures first, then doubts, then what is withheld. */
const urgency = (line) => (isRefuted(line.standing) ? 0 : line.standing !== "valid" ? 1 : isWithheld(line) ? 2 : 3);

/** @param {Line} line */
function indexView({ row, at }) {
  const name = visible(indexText(row) ?? `line ${row.line}`, 100);
  return hasValues(row) || row.kind === "digest" ? el("button", { type: "button", class: "link", "data-row": at }, name) : name;
}

/** @param {Line} line */
function standingView(line) {
  const { label, tone } = labelOf(line);
  return el("span", { class: `badge ${tone}` }, label);
}

/** @type {(sheet: Sheet, column: Column, characters: number) => Heading} */
function dataHeading({ rows, time, numeric }, column, characters) {
  /** @param {Line} line */
  const cellOf = ({ at }) => rows[at]?.cells[column.at];
  /** @param {string | undefined} cell */
  const keyOf = (cell) => (column === time ? timeOf(cell, column) : numberOf(cell)) ?? (cell?.slice(0, characters) || undefined);
  const style = column === time ? "data time" : numeric.includes(column) ? "data number" : "data";
  /** @param {string} cell On a phone, the date and the time of day get a line each. */
  const view = (cell) =>
    column === time && /^[\d-]{10}[T ][\w:.+ -]{5,30}$/.test(cell)
      ? el("bdi", {}, cell.slice(0, 10), el("span", { class: "clock" }, cell.slice(10)))
      : quoted(cell, characters);
  /** @param {Line} line */
  const cellView = (line) => (isUnshown(rows[line.at], column) ? el("span", { class: "veiled" }, "not shown") : view(cellOf(line) ?? ""));
  return { id: `cell-${column.at}`, name: column.name, style, key: (line) => keyOf(cellOf(line)), view: cellView };
}

/** @param {Line} line */
function hiddenView({ row }) {
  const { fields, hiddenFields } = row;
  return fields && hiddenFields ? `${number(hiddenFields)} of ${number(fields.length + hiddenFields)}` : hasValues(row) && "none";
}

/** @type {(findings: Findings, sheet: Sheet, limits: typeof SCREEN) => Heading[]} */
function headingsOf({ lines, vouching }, sheet, { columns, characters }) {
  const streams = new Set(lines.map(provedStream).filter(Boolean));
  const data = sheet.shown.slice(0, columns).map((column) => dataHeading(sheet, column, characters));
  /** @type {(Heading | false)[]} */
  const headings = [
    { id: "index", name: "Record", key: ({ row }) => row.index, view: indexView },
    { id: "standing", name: "Standing", key: urgency, view: standingView },
    streams.size > 1 && { id: "stream", name: "Stream", key: provedStream, view: (line) => quoted(provedStream(line) ?? "", characters) },
    ...(data.length ? data : [{ id: "content", name: "Content", style: "data", key: () => undefined, view: () => "" }]),
    lines.some(hidesFields) && { id: "hidden", name: "Hidden fields", style: "number", key: ({ row }) => row.hiddenFields, view: hiddenView },
    hasSeveralPublishers(vouching.claims) && { id: "publisher", name: "Publisher", key: ({ claim }) => claim?.publisher, view: ({ claim }) => claim && code(claim.publisher) },
    { id: "anchor", name: "On the chain since", style: "time", key: ({ row }) => row.anchor && Number(row.anchor.timestamp), view: ({ row }) => row.anchor && shortTimeText(row.anchor.timestamp) },
  ];
  return headings.filter((heading) => heading !== false);
}

/** @type {(lines: Line[], heading: Heading) => Line[]} Numbers come before words, and blanks last either way. */
function sorted(lines, { key }) {
  const sign = order.isDescending ? -1 : 1;
  /** @param {Key} value */
  const kind = (value) => (value === undefined ? 2 : typeof value === "string" ? 1 : 0);
  /** @type {(a: Key, b: Key) => number} */
  const compare = (a, b) => (typeof a === "number" ? a - Number(b) : collator.compare(a ?? "", String(b ?? "")));
  const keyed = lines.map((line) => ({ line, value: key(line) }));
  return keyed.sort(({ value: a }, { value: b }) => kind(a) - kind(b) || sign * compare(a, b)).map(({ line }) => line);
}

/** @type {(line: Line, findings: Findings) => Child} What stands in place of a text. */
function absence(line, { comparisons }) {
  const { kind, cause, digest } = line.row;
  if (kind === "withheld") return "Its content is withheld.";
  if (kind !== "digest") return kind === "pending" ? "No receipt yet." : sentence(cause ?? "not a receipt");
  const match = comparisons.find(({ matches }) => matches.includes(line));
  return match ? el("span", {}, copyView(match)) : `Only a digest, ${digest?.slice(0, 10)}…, perhaps of a file.`;
}

/** @type {(line: Line, headings: Heading[], findings: Findings) => HTMLElement} */
function rowView(line, headings, findings) {
  const data = headings.filter(({ style }) => style?.startsWith("data"));
  const cells = headings.map((heading) => {
    if (heading.id === "index") return el("th", { scope: "row" }, heading.view(line));
    if (hasValues(line.row) || !data.includes(heading)) return el("td", { class: heading.style }, heading.view(line));
    return heading === data[0] && el("td", { colspan: data.length, class: "muted" }, absence(line, findings));
  });
  return el("tr", { class: isRefuted(line.standing) && `refuted ${labelOf(line).tone}` }, cells);
}

/** @type {(heading: Heading, isOnPaper: boolean) => HTMLElement} */
function headingView({ id, name, style }, isOnPaper) {
  // Chromium leaves buttons out of the headings that it repeats on each sheet.
  if (isOnPaper) return el("th", { scope: "col", class: style }, quoted(name, 40));
  const direction = id === order.id && (order.isDescending ? "descending" : "ascending");
  return el("th", { scope: "col", class: style, "aria-sort": direction }, el("button", { type: "button", class: "link", "data-sort": id }, quoted(name, 40)));
}

function draw(limits = SCREEN) {
  if (!shown) return;
  const { findings, sheet, sorted: all } = shown;
  const headings = headingsOf(findings, sheet, limits);
  const start = limits === PAPER ? 0 : page * limits.rows;
  const lines = all.slice(start, start + limits.rows);
  const unshown = sheet.shown.length - limits.columns;
  const hasUnshown = lines.some(({ at }) => sheet.shown.some((column) => isUnshown(sheet.rows[at], column)));
  const head = el("tr", {}, headings.map((heading) => headingView(heading, limits === PAPER)));
  update("table", el("thead", {}, head), el("tbody", {}, lines.map((line) => rowView(line, headings, findings))));
  update(
    "table-limits",
    limits === PAPER && lines.length < all.length && `Only the first ${number(lines.length)} of ${count(all.length, "record")} are printed. The verdict covers them all. `,
    hasUnshown && "“not shown”: that record hides some fields. This may be one of them, or the record may lack it. ",
    (unshown > 0 || sheet.isCut) && `Only the first ${count(Math.min(limits.columns, sheet.shown.length), "column")} are shown. The CSV file has every value that the records show.`,
  );
  update("position", `${number(start + 1)} to ${number(start + lines.length)} of ${number(all.length)}`);
  byId("pager").hidden = all.length <= SCREEN.rows;
  for (const button of byId("pager").querySelectorAll("button")) button.ariaDisabled = String(pageFor(button) === page);
}

/** @param {HTMLElement} button */
function pageFor({ dataset }) {
  const last = Math.ceil((shown?.sorted.length ?? 1) / SCREEN.rows) - 1;
  return Math.max(0, Math.min(last, page + Number(dataset.step)));
}

/** @type {(findings: Findings, sheet: Sheet) => void} */
function sortAndDraw(findings, sheet) {
  const headings = headingsOf(findings, sheet, SCREEN);
  shown = { findings, sheet, sorted: sorted(findings.lines, headings.find(({ id }) => id === order.id) ?? headings[0]) };
  draw();
}

/** @type {(findings: Findings, sheet: Sheet) => void} It keeps its order and page while the lot stays the same. */
export function showTable(findings, sheet) {
  if (sheet !== shown?.sheet) {
    // What is wrong must not hide on page 40.
    order = { id: findings.lines.some((line) => line.standing !== findings.lines[0].standing) ? "standing" : "index", isDescending: false };
    page = 0;
  }
  const constants = sheet.shown.length < sheet.columns.length ? sheet.constants : [];
  const more = constants.length - MAX_CONSTANTS;
  update("constants", constants.length > 0 && [el("span", { class: "muted" }, "In every record shown:"), chips(constants.slice(0, MAX_CONSTANTS)), more > 0 && `and ${number(more)} more`]);
  sortAndDraw(findings, sheet);
}

/** @type {(id: string, name: string, act: (value: string, button: HTMLElement) => void) => void} */
function onButton(id, name, act) {
  byId(id).addEventListener("click", ({ target }) => {
    const button = target instanceof Element && target.closest(`[data-${name}]`);
    if (button instanceof HTMLElement) act(button.dataset[name] ?? "", button);
  });
}

/** @param {string} selector */
const focus = (selector) => /** @type {HTMLElement | null} */ (byId("table").querySelector(selector))?.focus();

/** @param {number} at */
export const focusRow = (at) => focus(`[data-row="${at}"]`);

/** @param {(at: number) => void} open */
export const onRowOpened = (open) => onButton("table", "row", (at) => open(Number(at)));

onButton("table", "sort", (id) => {
  order = { id, isDescending: id === order.id && !order.isDescending };
  page = 0;
  if (shown) sortAndDraw(shown.findings, shown.sheet);
  focus(`[data-sort="${id}"]`);
});
onButton("pager", "step", (_, button) => {
  page = pageFor(button);
  draw();
});
addEventListener("beforeprint", () => draw(PAPER));
addEventListener("afterprint", () => draw());
