// One round of checking: from a link or files to an outcome.

import { copyDigestOf } from "../../lib/copy-hashes.js";
import { ReceiptError, verifyAll } from "../../lib/index.js";
import { compare, readCopy, wantedOf } from "./compare.js";
import { neededNames } from "./lot/need.js";
import { withoutSuperseded } from "./lot/newest.js";
import { openFiles, openSource } from "./open.js";
import { isPreview } from "./preview.js";
import { fetchLinked } from "./service.js";
import { trustFor } from "./settings.js";
import { eachInSlices } from "./slices.js";
import { overallOf, standingOf } from "./standing.js";

/** @import { Report } from "../../lib/index.js" */
/** @import { Opened, Watch } from "./open.js" */
/** @import { Growth, Link } from "./service.js" */
/** @import { Line, Vouching } from "./standing.js" */
/** @import { Comparison, Copy } from "./compare.js" */
/**
 * What is being checked, and what has been worked out so far.
 * @typedef {object} Subject
 * @property {Link} [link]
 * @property {Blob} [source]
 * @property {{ files: File[], row?: number }} [dropped] Not sorted yet. If they hold no receipt, they are compared with what is open.
 * @property {Opened} [opened]
 * @property {Growth} [growth]
 * @property {Copy[]} copies
 */
/**
 * @typedef {object} Findings
 * @property {Line[]} lines Without repeats.
 * @property {number} repeats
 * @property {Opened["sheet"]} sheet Absent if one record is shown.
 * @property {Opened["download"]} download
 * @property {NonNullable<Report["dossier"]>[]} dossiers
 * @property {Report["block"]} block
 * @property {import("./settings.js").AskedNode | undefined} node
 * @property {Vouching} vouching
 * @property {Comparison[]} comparisons
 * @property {Growth} [growth]
 */
/** @typedef {{ status: import("./wording.js").State, cause?: string, link?: Link, findings?: Findings }} Outcome */

/** @type {(subject: Subject, watch: Watch) => Promise<void>} */
async function sortFiles(subject, watch) {
  const { files = [], row } = subject.dropped ?? {};
  const { opened, others } = await openFiles(files, watch);
  const copies = others.map((file) => ({ file, row: opened ? undefined : row }));
  if (opened) Object.assign(subject, { opened, copies, link: undefined, growth: undefined });
  else if (subject.opened) subject.copies = [...subject.copies, ...copies];
  else Object.assign(subject, { source: others[0], link: undefined });
  subject.dropped = undefined;
}

/** @type {(comparisons: Comparison[], status: Outcome["status"], lines: Line[]) => Outcome["status"]} A file in doubt hides no worse news. */
function statusWith(comparisons, status, lines) {
  const hows = new Set(comparisons.map(({ how }) => how));
  // Such a record is compared by what it shows, so once that is edited the true file differs too.
  const isRecordAtFault = lines.some(({ row }) => row.status === "record_edited" && (row.byField || row.sha256));
  if (hows.has("none") && !isRecordAtFault) return "file_differs";
  if (status !== "valid") return status;
  return hows.has("mistaken") ? "file_mistaken" : hows.has("uncompared") ? "file_uncompared" : hows.has("unsearched") ? "file_unsearched" : status;
}

/** @type {(subject: Subject, opened: Opened, watch: Watch) => Promise<Outcome>} */
async function judgeOpened({ copies, growth }, { proofs, claims, sheet, download }, watch) {
  const entries = copies.length ? proofs.flatMap((each) => each.entries) : [];
  /** @type {Line["copyDigest"][]} */
  const copyDigests = [];
  await eachInSlices(entries, watch.signal, (entry) => copyDigests.push(copyDigestOf(entry)));
  const wanted = wantedOf(entries, copyDigests);
  const read = [];
  for (const copy of copies) read.push(await readCopy(copy, wanted, watch));
  const hashed = new Set(read.flatMap(({ raw, canonical, parts }) => [raw, canonical, ...(parts?.rows ?? []).map(({ digest }) => digest)]));
  const digests = [...wanted.digests].flatMap((digest) => (digest && hashed.has(digest) ? digest : []));
  const own = { digests, sha256s: read.flatMap(({ sha256 }) => sha256 ?? []), need: neededNames() };
  const distinct = [...new Set(claims)].filter((claim) => claim !== undefined);
  const { trust, node, site } = await trustFor(distinct.map((claim) => claim.chainId));

  // The first report has every row. Each further dossier adds its completeness.
  const reports = [];
  const found = [];
  for (const main of proofs.filter(({ kind }, at) => at === 0 || kind === "dossier")) {
    const verifying = verifyAll(main, { ...trust, ...watch, ...own, receipts: proofs.filter((other) => other !== main) });
    const report = await verifying.catch((error) => (error instanceof TypeError ? error : Promise.reject(error)));
    if (report instanceof TypeError) return { status: "bad_setting", cause: report.message };
    reports.push(report);
    if (report.dossier && main.claim) found.push({ dossier: report.dossier, claim: main.claim });
  }
  const [{ rows, given, repeats, block, voucher }] = reports;
  const vouching = { site, expected: trust.publisher, voucher, claims: distinct, isPreview };
  const lines = [...rows, ...given]
    .map((row, at) => ({ row, at, claim: claims[at], copyDigest: copyDigests[at], standing: standingOf(row, claims[at], vouching, Boolean(node)) }))
    .filter(({ row }) => !row.repeat);
  const comparisons = read.map((each) => compare(each, lines));

  const dossiers = withoutSuperseded(found);
  const overall = overallOf(reports, lines, dossiers.flatMap(({ streams }) => streams));
  if (!sheet && lines[0].row.kind === "damaged") return { status: lines[0].standing, cause: lines[0].row.cause };
  const status = statusWith(comparisons.filter(({ row }) => row === undefined), overall.status, lines);
  return { ...(status === overall.status ? overall : { status }), findings: { lines, repeats, sheet, download, dossiers, block, node, vouching, comparisons, growth } };
}

/** @type {(subject: Subject, watch: Watch) => Promise<Outcome>} It notes in `subject` what need not be done again. */
export async function judge(subject, watch) {
  try {
    if (subject.dropped) await sortFiles(subject, watch);
    if (subject.link && !subject.source) {
      const linked = await fetchLinked(subject.link);
      if ("status" in linked) return linked;
      Object.assign(subject, linked);
    }
    subject.opened ??= await openSource(subject.source ?? new Blob(), watch);
    return await judgeOpened(subject, subject.opened, watch);
  } catch (error) {
    // Whatever failed, the page no longer shows what was open before.
    if (subject.dropped && !watch.signal.aborted) Object.assign(subject, { link: undefined, source: undefined, opened: undefined, copies: [] });
    if (error instanceof ReceiptError) return { status: error.status, cause: error.message };
    if (error instanceof DOMException) return { status: "file_unreadable" };
    throw error;
  }
}

/**
 * The outcome for one row of a lot, as if its receipt had been given alone.
 * @type {(findings: Findings, line: Line) => Outcome}
 */
export function outcomeOfRow(findings, line) {
  const comparisons = findings.comparisons
    .map((comparison) => compare(comparison, [line]))
    .filter(({ row, matches }) => row === line.at || matches.length);
  const vouching = { ...findings.vouching, claims: line.claim ? [line.claim] : [] };
  return {
    status: statusWith(comparisons, line.standing, [line]),
    cause: line.standing === line.row.status ? line.row.cause : undefined,
    findings: { ...findings, lines: [line], repeats: 0, block: line.row.block, sheet: undefined, download: undefined, growth: undefined, dossiers: [], vouching, comparisons },
  };
}
