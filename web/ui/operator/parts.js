// Pieces that several parts of the operator's page draw.

import { el } from "../dom.js";

/** @import { Child } from "../dom.js" */

const MOST_FIELDS = 12;
const LONGEST_TEXT = 200;

/** @param {string} hash */
export const shortHash = (hash) => `${hash.slice(0, 10)}…${hash.slice(-6)}`;

/** @param {string} text */
export const muted = (text) => el("p", { class: "muted" }, text);

/**
 * @param {string[]} columns
 * @param {number[]} numeric The places of the columns that hold amounts.
 * @param {Child[][]} rows
 * @param {string | false} caption
 */
export function table(columns, numeric, rows, caption) {
  if (!rows.length) return undefined;
  /** @type {(tag: "th" | "td", cells: Child[]) => HTMLElement} */
  const row = (tag, cells) => el("tr", {}, cells.map((cell, place) => el(tag, { class: numeric.includes(place) && "number" }, cell)));
  return el(
    "table",
    {},
    caption && el("caption", { class: "muted small" }, caption),
    el("thead", {}, row("th", columns)),
    el("tbody", {}, rows.map((cells) => row("td", cells))),
  );
}

/** @param {string} text */
const clipped = (text) => el("bdi", {}, text.length > LONGEST_TEXT ? `${text.slice(0, LONGEST_TEXT)}…` : text);

/**
 * A flat record's fields. Any other, and one whose numbers parsing would round, is shown as its text.
 * @param {string} text
 */
function fieldsOf(text) {
  const value = text.startsWith("{") ? JSON.parse(text) : {};
  const fields = Object.entries(value);
  const isExact = fields.every(([key, field]) => typeof field !== "number" || ["}", ","].some((end) => text.includes(`${JSON.stringify(key)}:${field}${end}`)));
  return isExact && fields.every(([, field]) => field === null || typeof field !== "object") ? fields : [];
}

/**
 * A record in brief: its fields, or else its text, or else its digest.
 * @param {{ record?: string | null, digest?: string | null, unprovedFileName?: string | null }} record
 */
export function brief({ record, digest, unprovedFileName }) {
  if (!record) {
    const name = unprovedFileName && el("span", {}, clipped(unprovedFileName), " ", el("span", { class: "badge warn" }, "name unproved"));
    return el("div", { class: "pairs" }, name, digest && el("code", { title: digest }, shortHash(digest)));
  }
  const fields = fieldsOf(record);
  if (!fields.length) return el("code", {}, clipped(record));
  const shown = fields.slice(0, MOST_FIELDS).map(([key, value]) => el("span", {}, el("span", { class: "muted" }, clipped(key)), " ", clipped(String(value))));
  return el("div", { class: "pairs" }, shown, fields.length > MOST_FIELDS && el("span", { class: "muted" }, `and ${fields.length - MOST_FIELDS} more`));
}

/**
 * The parameters that have a value.
 * @param {Record<string, string>} values
 */
export const given = (values) => Object.entries(values).filter(([, value]) => value);
