// Judges everything in a file, and sums it up.

import { asHex } from "./bytes.js";
import { outage, pin, refuseChain } from "./chain.js";
import { COMPLETENESS, UNDECIDED, judgeStreams } from "./completeness.js";
import { findingsOf, logKey } from "./evidence.js";
import { Inquiry } from "./inquiry.js";
import { ChainNode } from "./node.js";
import { Pace } from "./pace.js";
import { Policy } from "./policy.js";

/** @import { Hex } from "./bytes.js" */
/** @import { StreamReport, Witness } from "./completeness.js" */
/** @import { Dossier } from "./dossier.js" */
/** @import { Evidence } from "./evidence.js" */
/** @import { Entry, Finding, Item, Question } from "./item.js" */
/** @import { Block } from "./node.js" */
/** @import { Trust, Verdict } from "./verify.js" */
/** @typedef {Entry & Finding & { matched?: true }} Row `matched` says that one of the user's files has its digest. */
/**
 * @typedef {object} Comparisons
 * @property {bigint} [asOf] Unix seconds. A covering anchor from then or later is new enough.
 * @property {Evidence[]} [receipts] Other files to judge too. A valid receipt in them can contradict a dossier.
 * @property {string[]} [digests] Of the user's own files.
 */
/**
 * @typedef {object} DossierReport
 * @property {string} [inconsistent] Why its covering paths do not hold.
 * @property {Verdict & { root: Hex }} covering
 * @property {bigint} [anchorCount] How many anchors the publisher has.
 * @property {boolean} [laterAnchors] Whether one after the covering anchor is not disowned.
 * @property {bigint} [asOf]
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
 * @property {Partial<Record<Finding["status"], number>>} counts Of `rows`.
 * @property {Block} [block] The block that was read.
 * @property {import("./statement.js").Voucher} [voucher] The statement of the domain that was named as the publisher.
 * @property {DossierReport} [dossier]
 */
/** @typedef {{ verdictOf: (question: Question) => Verdict, inquiry?: Inquiry, block?: Block }} Answers */

/** A whole file is worth a longer wait than one receipt. */
const LONGEST_PAUSE_MS = 60_000;
const BROKEN = ["unreadable", "record_edited", "proof_malformed", "root_mismatch"];

/** @type {(questions: Question[], policy: Policy, node: ChainNode, pace: Pace) => Promise<Answers>} */
async function answer(questions, policy, node, pace) {
  /** @type {Map<string, Question[]>} */
  const logs = new Map();
  for (const question of questions) {
    const key = logKey(question.claim);
    (logs.get(key) ?? logs.set(key, []).get(key))?.push(question);
    if (pace.isDue) await pace.rest();
  }
  /** @type {Map<Question, Verdict>} */
  const verdicts = new Map();
  /** @type {Map<string, Verdict>} Those that hold for a whole log. */
  const refusals = new Map();
  /** @param {(claim: Question["claim"]) => Verdict | undefined} refuse */
  const drop = (refuse) => {
    for (const [key, [{ claim }]] of logs) {
      const refusal = refuse(claim);
      if (refusal && logs.delete(key)) refusals.set(key, refusal);
    }
  };
  /** @type {Answers} */
  const answers = { verdictOf: (question) => /** @type {Verdict} */ (verdicts.get(question) ?? refusals.get(logKey(question.claim))) };
  drop((claim) => policy.refuse(claim));
  try {
    if (!logs.size) return answers;
    const served = await node.chainId();
    drop((claim) => refuseChain(claim, served));
    if (!logs.size) return answers;
    const view = await pin(node, policy.confirmations);
    answers.block = view.head;
    answers.inquiry = new Inquiry(view, verdicts, pace);
    await answers.inquiry.ask([...logs.values()]);
  } catch (error) {
    const verdict = outage(error);
    drop(() => verdict);
  }
  return answers;
}

/** @type {(items: Item[], answers: Answers, digests: Set<Hex>, pace: Pace) => Promise<Row[]>} */
async function rowsOf(items, { verdictOf }, digests, pace) {
  const rows = [];
  for (const item of items) {
    /** @type {Row} */
    const row = Object.assign({}, item.entry, item.refusal ? item.refusal : verdictOf(item.question));
    if (row.digest && digests.has(row.digest)) row.matched = true;
    rows.push(row);
    if (pace.isDue) await pace.rest();
  }
  return rows;
}

/** @type {(dossier: Dossier, given: Row[], answers: Answers, pace: Pace) => Promise<Witness[]>} */
async function witnessesOf({ log, segments }, given, { verdictOf }, pace) {
  const witnesses = [];
  for (const { line, head, question, earliestFault } of segments) {
    if (earliestFault || verdictOf(question).status !== "valid") continue;
    const { stream: name, index, size, earliest } = head;
    witnesses.push({ source: `the earliest path on line ${line}`, name, index, size, segments: earliest.sizes[1] });
  }
  for (const row of given) {
    const receipt = row.status === "valid" ? row.receipt() : undefined;
    if (receipt?.kind !== "tree" || receipt.proof.index.length !== 3 || logKey(receipt.anchor) !== logKey(log)) continue;
    const { index, sizes } = receipt.proof;
    witnesses.push({ source: `the receipt of ${row.index}`, name: receipt.stream, index, size: sizes[2], segments: sizes[1] });
    if (pace.isDue) await pace.rest();
  }
  return witnesses;
}

/** @type {(dossier: Dossier, answers: Answers, user: { given: Row[], digests: Set<Hex>, asOf?: bigint }, pace: Pace) => Promise<DossierReport>} */
async function judgeDossier(dossier, answers, { given, digests, asOf }, pace) {
  const { claim } = dossier.covering;
  let covering = answers.verdictOf(dossier.covering);
  const { anchor } = covering;
  let later;
  try {
    later = anchor && (await answers.inquiry?.anchorsAfter(claim, anchor.sequence));
  } catch (error) {
    // Without this answer, a valid anchor would pass for the newest.
    const verdict = outage(error);
    if (covering.status === "valid") covering = verdict;
  }
  const isOutdated = Boolean(later?.laterAnchors) && !(anchor && asOf !== undefined && anchor.timestamp >= asOf);
  const witnesses = await witnessesOf(dossier, given, answers, pace);
  const streams = await judgeStreams(dossier, { covering, isOutdated, witnesses, digests }, pace);
  const completeness = COMPLETENESS.find((status) => streams.some((stream) => stream.status === status)) ?? "unproved";
  return { inconsistent: dossier.inconsistent, covering: { root: claim.root, ...covering }, ...later, asOf, completeness, streams };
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
 * Judges all that `readEvidence` found. Each row has the verdict that `verify` gives its receipt.
 * It throws only if an option is not well formed, or `signal` aborts.
 * @param {Evidence} evidence
 * @param {Trust & Comparisons & import("./pace.js").Watch} [options]
 * @returns {Promise<Report>}
 */
export async function verifyAll(evidence, options = {}) {
  const { rpc, asOf, signal } = options;
  const policy = new Policy(options);
  if (asOf !== undefined && typeof asOf !== "bigint") throw new TypeError("asOf must be a bigint of Unix seconds");
  const digests = new Set(options.digests?.map(digestOf));
  const { items, dossier } = findingsOf(evidence);
  const others = (options.receipts ?? []).map(findingsOf);
  const givenItems = others.flatMap((other) => other.items);
  const pace = new Pace("chain", options);

  /** @type {Question[]} */
  const questions = [];
  for (const item of [...items, ...givenItems]) if (!item.refusal) questions.push(item.question);
  for (const { question, earliestFault } of dossier?.segments ?? []) if (!earliestFault) questions.push(question);
  if (dossier) questions.push(dossier.covering);
  const voucher = await policy.askSite(signal);
  const answers = await answer(questions, policy, new ChainNode(rpc, { signal, longestPauseMs: LONGEST_PAUSE_MS }), pace);

  const rows = await rowsOf(items, answers, digests, pace);
  const given = await rowsOf(givenItems, answers, digests, pace);
  /** @type {Report["counts"]} */
  const counts = {};
  for (const { status } of rows) counts[status] = (counts[status] ?? 0) + 1;
  const inconsistent = dossier?.inconsistent ?? others.find((other) => other.dossier?.inconsistent)?.dossier?.inconsistent;
  /** @type {Report} */
  const report = { ...sumUp([...rows, ...given], inconsistent), rows, given, counts, block: answers.block, voucher };
  if (dossier) report.dossier = await judgeDossier(dossier, answers, { given, digests, asOf }, pace);
  pace.finish();
  return report;
}

/** @param {string} value */
function digestOf(value) {
  const digest = asHex(value, 32);
  if (!digest) throw new TypeError("a digest must be 0x and 64 hex digits");
  return digest;
}
