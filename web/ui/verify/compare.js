// Compares a visitor's file with the records, and says exactly what was compared.

import { digestsOf, rowsOf } from "../../lib/index.js";
import { count, number } from "../format.js";
import { notice, quoted, someOf } from "./parts.js";
import { indexText } from "./standing.js";

/** @import { FileRows } from "../../lib/index.js" */
/** @import { Child } from "../dom.js" */
/** @import { Watch } from "./open.js" */
/** @import { Line } from "./standing.js" */
/**
 * A file of the visitor's. `row` is the place of the one record that it was meant for.
 * @typedef {{ file: File, row?: number, digests?: Awaited<ReturnType<typeof digestsOf>>, search?: Promise<FileRows | undefined> }} Copy
 */
/**
 * @typedef {object} Comparison
 * @property {string} name
 * @property {number} [row]
 * @property {string} raw
 * @property {string} [canonical]
 * @property {FileRows} [parts] Its rows, if no record is the whole file and the page can read them.
 * @property {"bytes" | "canonical" | "rows" | "none" | "unsearched"} how What matches. `unsearched`: not the whole, but a row might.
 * @property {Line[]} matches
 * @property {FileRows["rows"]} found The rows that match. One record accounts for one row.
 * @property {FileRows["rows"]} others
 */

/** What the command line reads row by row. */
const HAS_ROWS = /\.(csv|tsv|tab|xlsx|xlsm|json|jsonld|jsonl|ndjson)(\.gz)?$/i;

/**
 * Hashes a file and, unless it is one of the records as a whole, its rows.
 * @type {(copy: Copy, wanted: Set<string | undefined>, watch: Watch) => Promise<Pick<Comparison, "name" | "row" | "raw" | "canonical" | "parts">>}
 */
export async function readCopy(copy, wanted, { signal, onProgress }) {
  const { file, row } = copy;
  const digests = (copy.digests ??= await digestsOf(file, { signal, onProgress: (fraction) => onProgress({ phase: "reading", fraction }) }));
  const isWhole = Object.values(digests).some((digest) => wanted.has(digest));
  if (!isWhole) copy.search ??= Promise.resolve(await rowsOf(file, { signal }));
  return { name: file.name, row, ...digests, parts: isWhole ? undefined : await copy.search };
}

/** @type {(read: Awaited<ReturnType<typeof readCopy>>, lines: Line[]) => Comparison} */
export function compare(read, lines) {
  const { name, raw, canonical, parts } = read;
  const whole = lines.filter(({ row: { digest } }) => digest !== undefined && (digest === raw || digest === canonical));
  if (whole.length) return { ...read, how: whole[0].row.digest === raw ? "bytes" : "canonical", matches: whole, found: [], others: [] };

  /** @type {Map<string | undefined, number>} */
  const unused = new Map();
  for (const { row: { digest } } of lines) if (digest) unused.set(digest, (unused.get(digest) ?? 0) + 1);
  /** @type {Pick<Comparison, "found" | "others">} */
  const { found, others } = { found: [], others: [] };
  for (const row of parts?.rows ?? []) {
    const left = unused.get(row.digest);
    if (left) unused.set(row.digest, left - 1);
    (left ? found : others).push(row);
  }
  const digests = new Set(found.map(({ digest }) => digest));
  // A record with a text may be a row of a table under any name.
  const mayHaveRows = HAS_ROWS.test(name) || lines.every(({ row }) => row.text !== undefined);
  const isSearched = parts ? others.every(({ digest }) => digest) : !mayHaveRows;
  const how = found.length ? "rows" : isSearched ? "none" : "unsearched";
  return { ...read, how, matches: lines.filter(({ row }) => digests.has(row.digest)), found, others };
}

/** @param {Comparison} comparison Whether only a part of the file matches. */
export const isPartial = ({ how, others, parts }) => how === "rows" && (others.length > 0 || parts?.form === "document");

/** @type {(comparison: Comparison) => Child[]} */
export const copyView = ({ name, how }) => [how === "rows" ? "A row of your file " : "Your file ", quoted(name, 120)];

/** @param {FileRows["rows"]} rows */
const placesOf = (rows) => someOf(rows, 3, ({ place }) => quoted(place, 80));

/** @type {(comparison: Comparison) => Child[]} */
function restView({ parts, others }) {
  if (parts?.form === "document") return [" The rest of the document is not certified by this."];
  if (!others.length) return [" The file holds nothing else."];
  return [` The file also holds ${count(others.length, "other row")}, not certified by this: `, ...placesOf(others), "."];
}

/** @type {(comparison: Comparison, isLot: boolean) => HTMLElement} */
export function comparisonView(comparison, isLot) {
  const { how, canonical, parts, matches, found, others } = comparison;
  const name = quoted(comparison.name, 200);
  const forms = canonical ? "byte for byte or as canonical text" : "byte for byte";
  const miss = `${isLot ? "matches none of these records" : "does not match"} as a whole, ${forms}.`;
  if (how === "unsearched") {
    return notice("unsure", name, miss, parts ? " Some of its rows are not JSON, so they were not compared." : " Its rows, if it has any, were not compared.");
  }
  if (how === "none") return notice("bad", name, miss, others.length > 0 && ` No row matches either, of ${number(others.length)} compared as canonical text.`);
  const which = isLot ? [" record ", ...someOf(matches, 3, ({ row }) => indexText(row))] : [];
  const isCertified = how === "rows" ? matches.every(isValid) : matches.some(isValid);
  const doubt = !isCertified && " That alone does not certify it.";
  const tone = isPartial(comparison) ? "warn" : isCertified ? "good" : "unsure";
  if (how === "rows") {
    const verb = found.length > 1 ? "match" : "matches";
    return notice(tone, name, `has ${count(found.length, "row")} that ${verb}`, which, " as canonical text: ", placesOf(found), ".", doubt, restView(comparison));
  }
  return notice(tone, name, "matches", which, how === "bytes" ? ", byte for byte." : " as canonical text: the same data, laid out differently.", doubt);
}

/** @param {Line} line */
const isValid = ({ standing }) => standing === "valid";
