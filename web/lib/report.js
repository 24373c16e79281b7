// Judges everything in a file, and sums it up.

import { Answers } from "./answers.js";
import { asHex } from "./bytes.js";
import { COMPLETENESS, UNDECIDED, judgeStreams } from "./completeness.js";
import { asSha256, copyDigestOf } from "./copy-hashes.js";
import { pointersOf } from "./field-names.js";
import { leafOf, logKey } from "./item.js";
import { Pace } from "./pace.js";
import { Policy } from "./policy.js";
import { findingsOf } from "./proof-file.js";
import { Repeats } from "./repeats.js";

/** @import { Hex } from "./bytes.js" */
/** @import { StreamReport, Wants, Witness } from "./completeness.js" */
/** @import { Dossier } from "./dossier.js" */
/** @import { ProofFile } from "./proof-file.js" */
/** @import { Entry, Finding, Item, Question } from "./item.js" */
/** @import { Reading } from "./chain.js" */
/** @import { Trust, Verdict } from "./verify.js" */
/**
 * `matched` says that one of the user's files is this record, or has the SHA-256 that it states.
 * `repeat` says that another row has the same record and status.
 * @typedef {Entry & Finding & { matched?: true, repeat?: true }} Row
 */
/**
 * @typedef {object} Comparisons
 * @property {bigint} [asOf] Unix seconds. A covering anchor from then or later is new enough.
 * @property {ProofFile[]} [receipts] Other files to judge too. A valid receipt in them can contradict a dossier.
 * @property {string[]} [digests] Of the user's own files.
 * @property {string[]} [sha256s] The SHA-256 of each of the user's own files.
 * @property {string[]} [need] Names of fields. A partial record that shows them all is no gap.
 */
/**
 * @typedef {object} DossierReport
 * @property {string} [inconsistent] Why its covering paths do not hold.
 * @property {Verdict & { root: Hex }} covering
 * @property {bigint} [anchorCount] How many anchors the publisher has.
 * @property {boolean} [laterAnchors] Whether one after the covering anchor is not disowned.
 * @property {bigint} [asOf]
 * @property {string[]} [need] The fields that `completeness` is limited to, for partial records.
 * @property {StreamReport["status"]} completeness The worst status of its streams.
 * @property {StreamReport[]} streams
 */
/**
 * @typedef {object} Report
 * @property {Finding["status"] | "inconsistent"} status `valid` if every row is. It says nothing of completeness.
 * @property {string} [cause]
 * @property {boolean} holdsTogether Whether nothing is damaged or edited. Anyone can write a file that gets this far.
 * @property {Row[]} rows One for each entry.
 * @property {Row[]} given The rows of the option `receipts`.
 * @property {Partial<Record<Finding["status"], number>>} counts Of `rows`, with a repeated record counted once.
 * @property {number} repeats How many of `rows` and `given` are marked `repeat`.
 * @property {Reading} [block] The oldest block that any verdict is as of.
 * @property {import("./statement.js").Voucher} [voucher] The statement of the domain that was named as the publisher.
 * @property {DossierReport} [dossier]
 */

/** @typedef {{ digests: Set<Hex>, sha256s: Set<Hex> }} Files The hashes of the user's own files. */

/** A whole file is worth a longer wait than one receipt. */
const LONGEST_PAUSE_MS = 60_000;
const OPTIONS = ["rpc", "publisher", "registry", "confirmations", "asOf", "receipts", "digests", "sha256s", "need", "signal", "onProgress"];
const BROKEN = ["unreadable", "record_edited", "proof_malformed", "root_mismatch"];

/** @param {Verdict[]} verdicts */
function oldestBlock(verdicts) {
  /** @type {Reading | undefined} */
  let oldest;
  for (const { block } of verdicts) if (block && (!oldest || block.timestamp < oldest.timestamp)) oldest = block;
  return oldest;
}

/** @type {(entry: Entry, files: Files) => boolean} */
function isMatched(entry, { digests, sha256s }) {
  const digest = digests.size > 0 && copyDigestOf(entry);
  return Boolean((digest && digests.has(digest)) || (entry.sha256 && sha256s.has(entry.sha256)));
}

/** @type {(items: Item[], answers: Answers, files: Files, note: Repeats["add"], pace: Pace) => Promise<Row[]>} */
async function rowsOf(items, answers, files, note, pace) {
  const rows = [];
  for (const item of items) {
    /** @type {Row} */
    const row = Object.assign({}, item.entry, item.refusal ? item.refusal : answers.verdictOf(item.question));
    if (isMatched(row, files)) row.matched = true;
    if (item.question) note(row, item.question);
    rows.push(row);
    if (pace.isDue) await pace.rest();
  }
  return rows;
}

/** @type {(dossier: Dossier, given: Row[], answers: Answers, pace: Pace) => Promise<Witness[]>} */
async function witnessesOf({ log, segments }, given, answers, pace) {
  const witnesses = [];
  for (const { line, head, question, earliestFault } of segments) {
    const verdict = earliestFault ?? answers.verdictOf(question);
    if (verdict.status !== "valid") continue;
    const { stream: name, index, size, earliest } = head;
    witnesses.push({ source: `the earliest path on line ${line}`, name, index, size, segments: earliest.sizes[1], anchor: verdict.anchor });
  }
  for (const row of given) {
    const receipt = row.status === "valid" ? row.receipt() : undefined;
    if (!receipt || receipt.kind === "single" || receipt.proof.index.length !== 3 || logKey(receipt.anchor) !== logKey(log)) continue;
    const { index, sizes } = receipt.proof;
    witnesses.push({ source: `the receipt of ${row.index}`, name: receipt.stream, index, size: sizes[2], segments: sizes[1], anchor: row.anchor, leaf: leafOf(receipt) });
    if (pace.isDue) await pace.rest();
  }
  return witnesses;
}

/** @type {(dossier: Dossier, answers: Answers, user: { given: Row[], wants: Wants, asOf?: bigint, need?: string[] }, pace: Pace) => Promise<DossierReport>} */
async function judgeDossier(dossier, answers, { given, wants, asOf, need }, pace) {
  const { claim } = dossier.covering;
  const covering = answers.verdictOf(dossier.covering);
  const { anchor } = covering;
  const { later } = answers;
  const isOutdated = Boolean(later?.laterAnchors) && !(anchor && asOf !== undefined && anchor.timestamp >= asOf);
  const witnesses = await witnessesOf(dossier, given, answers, pace);
  const streams = await judgeStreams(dossier, { covering, isOutdated, witnesses, wants }, pace);
  const completeness = COMPLETENESS.find((status) => streams.some((stream) => stream.status === status)) ?? "unproved";
  return { inconsistent: dossier.inconsistent, covering: { root: claim.root, ...covering }, ...later, asOf, need, completeness, streams };
}

/**
 * The first definite failure, or else the first doubt.
 * @type {(rows: Row[], inconsistent: string | undefined) => Pick<Report, "status" | "cause" | "holdsTogether">}
 */
function sumUp(rows, inconsistent) {
  const others = rows.filter(({ status }) => status !== "valid");
  const failure = others.find(({ status }) => !UNDECIDED.includes(status));
  /** @type {Pick<Report, "status" | "cause">} */
  const { status, cause } = failure ?? (inconsistent ? { status: "inconsistent", cause: inconsistent } : (others[0] ?? { status: "valid" }));
  return { status, cause, holdsTogether: !inconsistent && !others.some((row) => BROKEN.includes(row.status)) };
}

/**
 * Judges all that `readProofFile` found. Each row has the verdict that `verify` gives its receipt.
 * It throws only if an option is unknown or not well formed, or `signal` aborts.
 * @param {ProofFile} proofs
 * @param {Trust & Comparisons & import("./pace.js").Watch} [options]
 * @returns {Promise<Report>}
 */
export async function verifyAll(proofs, options = {}) {
  // A misspelled `publisher` would let any publisher pass.
  const unknown = Object.keys(options).find((key) => !OPTIONS.includes(key));
  if (unknown !== undefined) throw new TypeError(`there is no option ${JSON.stringify(unknown)}; use ${OPTIONS.join(", ")}`);
  const { asOf, need, signal } = options;
  const policy = new Policy(options);
  if (asOf !== undefined && typeof asOf !== "bigint") throw new TypeError("asOf must be a bigint of Unix seconds");
  const digests = new Set(options.digests?.map(digestOf));
  const files = { digests, sha256s: new Set(options.sha256s?.map(checkedSha256)) };
  const wants = { digests, needed: pointersOf(need ?? []) };
  const { items, dossier } = findingsOf(proofs);
  const others = (options.receipts ?? []).map(findingsOf);
  const givenItems = others.flatMap((other) => other.items);
  const pace = new Pace("chain", options);

  /** @type {Question[]} */
  const questions = [];
  for (const item of [...items, ...givenItems]) if (!item.refusal) questions.push(item.question);
  for (const { question, earliestFault } of dossier?.segments ?? []) if (!earliestFault) questions.push(question);
  if (dossier) questions.push(dossier.covering);
  const voucher = await policy.askSite(signal);
  const answers = new Answers(policy, pace, dossier?.covering);
  await answers.ask(questions, { signal, longestPauseMs: LONGEST_PAUSE_MS });
  const block = oldestBlock(questions.map((question) => answers.verdictOf(question)));

  const repeats = new Repeats();
  // Each place in a dossier is a record of its stream, even if the publisher gave two places one leaf.
  const rows = await rowsOf(items, answers, files, (dossier ? repeats.keep : repeats.add).bind(repeats), pace);
  /** @type {Report["counts"]} */
  const counts = {};
  for (const { status, repeat } of rows) if (!repeat) counts[status] = (counts[status] ?? 0) + 1;
  const given = await rowsOf(givenItems, answers, files, repeats.add.bind(repeats), pace);
  const inconsistent = dossier?.inconsistent ?? others.find((other) => other.dossier?.inconsistent)?.dossier?.inconsistent;
  /** @type {Report} */
  const report = { ...sumUp([...rows, ...given], inconsistent), rows, given, counts, repeats: repeats.count, block, voucher };
  if (dossier) report.dossier = await judgeDossier(dossier, answers, { given, wants, asOf, need }, pace);
  pace.finish();
  return report;
}

/** @param {string} value */
function digestOf(value) {
  const digest = asHex(value, 32);
  if (!digest) throw new TypeError("a digest must be 0x and 64 hex digits");
  return digest;
}

/** @param {string} value */
function checkedSha256(value) {
  const hash = asSha256(value);
  if (!hash) throw new TypeError("a SHA-256 must be 64 hex digits");
  return hash;
}
