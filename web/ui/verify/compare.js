// Compares a visitor's file with the records, and says exactly what was compared.

import { digestsOf, rowsOf, sha256Of } from "../../lib/index.js";
import { count, number } from "../format.js";
import { notice, quoted, someOf } from "./parts.js";
import { indexText } from "./standing.js";

/** @import { Entry, FileRows } from "../../lib/index.js" */
/** @import { Child } from "../dom.js" */
/** @import { Watch } from "./open.js" */
/** @import { Line } from "./standing.js" */
/**
 * A file of the visitor's. `row` is the place of the one record that it was meant for.
 * @typedef {{ file: File, row?: number, digests?: Awaited<ReturnType<typeof digestsOf>>, sha256?: string, search?: Promise<FileRows | undefined> }} Copy
 */
/**
 * @typedef {object} Comparison
 * @property {string} name
 * @property {number} [row]
 * @property {string} raw
 * @property {string} [canonical]
 * @property {string} [sha256] Only if a record may have it.
 * @property {FileRows} [parts] Its rows, if no record is the whole file and the page can read them.
 * @property {"bytes" | "canonical" | "sha256" | "rows" | "none" | "unsearched" | "uncompared" | "mistaken"} how What matches.
 *   `unsearched`: not the whole, but a row might. `uncompared`: a partial record might. `mistaken`: its SHA-256 stands as a record's digest.
 * @property {Line[]} matches
 * @property {FileRows["rows"]} found The rows that match. One record accounts for one row.
 * @property {FileRows["rows"]} others
 */

/** What the command line reads row by row. */
const HAS_ROWS = /\.(csv|tsv|tab|dat|lvm|xlsx|xlsm|json|jsonld|jsonl|ndjson)(\.gz)?$/i;

const MATCHES_AS = {
  bytes: ", byte for byte.",
  canonical: " as canonical text: the same data, laid out differently.",
  sha256: " by its SHA-256. Its name was not compared.",
};

/** @typedef {{ digests: Set<string | undefined>, sha256s: Set<string | undefined>, hasBareDigest: boolean }} Wanted */

/** @type {(entries: Entry[], copyDigests: (string | undefined)[]) => Wanted} The hashes to look for in the visitor's files. */
export const wantedOf = (entries, copyDigests) => ({
  digests: new Set(copyDigests.filter(Boolean)),
  sha256s: new Set(entries.flatMap(({ sha256 }) => sha256 ?? [])),
  hasBareDigest: entries.some(({ kind }) => kind === "digest"),
});

/**
 * Hashes a file and, unless it is one of the records as a whole, its rows.
 * @type {(copy: Copy, wanted: Wanted, watch: Watch) => Promise<Pick<Comparison, "name" | "row" | "raw" | "canonical" | "sha256" | "parts">>}
 */
export async function readCopy(copy, wanted, { signal, onProgress }) {
  const { file, row } = copy;
  const options = { signal, onProgress: (/** @type {number} */ fraction) => onProgress({ phase: "reading", fraction }) };
  const digests = (copy.digests ??= await digestsOf(file, options));
  const hasDigest = Object.values(digests).some((digest) => wanted.digests.has(digest));
  if (wanted.sha256s.size || (wanted.hasBareDigest && !hasDigest)) copy.sha256 ??= await sha256Of(file, options);
  const isWhole = hasDigest || wanted.sha256s.has(copy.sha256);
  if (!isWhole) copy.search ??= Promise.resolve(await rowsOf(file, { signal }));
  return { name: file.name, row, ...digests, sha256: copy.sha256, parts: isWhole ? undefined : await copy.search };
}

/** @type {(read: Awaited<ReturnType<typeof readCopy>>, lines: Line[], others: FileRows["rows"]) => Comparison["how"]} Why nothing matches. */
function missOf({ name, sha256, parts }, lines, others) {
  if (lines.some(({ row }) => row.kind === "digest" && row.digest === sha256)) return "mistaken";
  if (lines.some(({ row }) => row.kind === "partial" && !row.sha256)) return "uncompared";
  if (lines.every(({ row }) => row.sha256)) return "none";
  // A record with a text may be a row of a table under any name.
  const mayHaveRows = HAS_ROWS.test(name) || lines.every(({ row }) => row.text !== undefined && !row.sha256);
  return (parts ? others.every(({ digest }) => digest) : !mayHaveRows) ? "none" : "unsearched";
}

/** @type {(read: Awaited<ReturnType<typeof readCopy>>, lines: Line[]) => Comparison} */
export function compare(read, lines) {
  const { raw, canonical, sha256, parts } = read;
  /** @param {Line} line */
  const howOf = ({ row, copyDigest }) =>
    copyDigest === raw ? "bytes" : canonical && copyDigest === canonical ? "canonical" : sha256 && row.sha256 === sha256 ? "sha256" : undefined;
  const whole = lines.filter(howOf);
  const how = whole.length > 0 && howOf(whole[0]);
  if (how) return { ...read, how, matches: whole, found: [], others: [] };

  /** @type {Map<string | undefined, number>} */
  const unused = new Map();
  for (const { copyDigest } of lines) if (copyDigest) unused.set(copyDigest, (unused.get(copyDigest) ?? 0) + 1);
  /** @type {Pick<Comparison, "found" | "others">} */
  const { found, others } = { found: [], others: [] };
  for (const row of parts?.rows ?? []) {
    const left = unused.get(row.digest);
    if (left) unused.set(row.digest, left - 1);
    (left ? found : others).push(row);
  }
  /** @type {Set<string | undefined>} */
  const digests = new Set(found.map(({ digest }) => digest));
  const matches = lines.filter(({ copyDigest }) => digests.has(copyDigest));
  return { ...read, how: found.length ? "rows" : missOf(read, lines, others), matches, found, others };
}

/** @param {Comparison} comparison Whether only a part of the file matches. */
export const matchesInPart = ({ how, others, parts }) => how === "rows" && (others.length > 0 || parts?.form === "document");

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

/** @type {(comparison: Comparison, lines: Line[], isLot: boolean) => HTMLElement} */
export function comparisonView(comparison, lines, isLot) {
  const { how, canonical, parts, matches, found, others } = comparison;
  const name = quoted(comparison.name, 200);
  if (how === "mistaken") {
    const whose = isLot ? ["record ", ...someOf(lines.filter(({ row }) => row.digest === comparison.sha256), 3, ({ row }) => indexText(row))] : "this record";
    return notice("warn", name, "has the digest of ", whose, " as its SHA-256, and not as its Keccak-256. A SHA-256 was given where a digest belongs.");
  }
  if (how === "uncompared") {
    const rest = isLot && lines.some(({ copyDigest }) => copyDigest) && ` ${parts ? "Neither it nor a row of it is" : "As a whole it is not"} one of the other records.`;
    return notice("unsure", name, `cannot be compared with ${isLot ? "the records that show" : "a record that shows"} only some fields.`, rest);
  }
  if (how === "none" && lines.every(({ row }) => row.sha256)) {
    const rows = !parts && HAS_ROWS.test(comparison.name) && " Its rows were not compared.";
    return notice("bad", name, `does not have the SHA-256 that ${isLot ? "any of these records" : "this record"} states.`, rows);
  }
  const forms = `${lines.some(({ row }) => row.sha256) ? "by its SHA-256 or " : ""}byte for byte${canonical ? " or as canonical text" : ""}`;
  const miss = `${isLot ? "matches none of these records" : "does not match"} as a whole, ${forms}.`;
  if (how === "unsearched") {
    return notice("unsure", name, miss, parts ? " Some of its rows are not JSON, so they were not compared." : " Its rows, if it has any, were not compared.");
  }
  if (how === "none") return notice("bad", name, miss, others.length > 0 && ` No row matches either, of ${number(others.length)} compared as canonical text.`);
  const which = isLot ? [" record ", ...someOf(matches, 3, ({ row }) => indexText(row))] : [];
  const isCertified = how === "rows" ? matches.every(isValid) : matches.some(isValid);
  const doubt = !isCertified && " That alone does not certify it.";
  const tone = matchesInPart(comparison) ? "warn" : isCertified ? "good" : "unsure";
  if (how === "rows") {
    const verb = found.length > 1 ? "match" : "matches";
    return notice(tone, name, `has ${count(found.length, "row")} that ${verb}`, which, " as canonical text: ", placesOf(found), ".", doubt, restView(comparison));
  }
  return notice(tone, name, "matches", which, MATCHES_AS[how], doubt);
}

/** @param {Line} line */
const isValid = ({ standing }) => standing === "valid";
