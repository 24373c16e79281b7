// What this page may say of each record, and of all together, given the verifier's report and who vouches.

import { vouchesFor } from "../../lib/index.js";
import { hasValues } from "./values.js";

/** @import { Report, Row, StreamReport, Voucher } from "../../lib/index.js" */
/** @import { Site } from "./service.js" */
/** @import { Standing, State } from "./wording.js" */
/** @typedef {{ chainId: bigint, publisher: string, registry?: string }} Claim */
/**
 * `at` is its place among all that were given. `copyDigest` is what a copy of it hashes to, if the visitor gave files to compare.
 * @typedef {{ row: Row, at: number, standing: Standing, claim?: Claim, copyDigest?: string }} Line
 */
/**
 * @typedef {object} Vouching
 * @property {Site} site What the page's own site states.
 * @property {string} [expected] The address or domain that the visitor typed.
 * @property {Voucher} [voucher] What that domain states.
 * @property {Claim[]} claims Each log that the records name, once.
 * @property {boolean} isPreview
 */

/** @type {Standing[]} The standings that say nothing against a record's text, the best first. */
const UNREFUTED = [
  "valid", "preview_valid", "site_unknown", "several_publishers", "other_publisher", "unconfirmed", "node_behind", "unreachable",
  "no_node", "preview",
];

/** @param {Claim[]} claims */
export const hasSeveralPublishers = (claims) => claims.some(({ publisher }) => publisher !== claims[0].publisher);

/** @type {(row: Row, claim: Claim | undefined, vouching: Vouching, hasNode: boolean) => Standing} */
export function standingOf({ status }, claim, { site, expected, claims, isPreview }, hasNode) {
  if (status === "pending") return "pending_note";
  if (status === "unreachable" && !hasNode) return isPreview ? "preview" : "no_node";
  if (status !== "valid") return status;
  if (isPreview) return "preview_valid";
  // The verifier has refused any other publisher.
  if (expected) return "valid";
  if (site.voucher) return claim && vouchesFor(site.voucher, claim) ? "valid" : "other_publisher";
  if (site.failure) return "site_unknown";
  return hasSeveralPublishers(claims) ? "several_publishers" : "valid";
}

/** @param {StreamReport} stream Whether it is contradicted by more than its growth. */
export const isDisputed = ({ status, grown }) => status === "contradicted" && !grown;

/** @type {(reports: Report[], lines: Line[], streams: StreamReport[]) => { status: State, cause?: string }} */
export function overallOf(reports, lines, streams) {
  const [{ status, cause }] = reports;
  const inconsistent = reports.find((report) => report.status === "inconsistent");
  if (inconsistent) return { status: "inconsistent", cause: inconsistent.cause };
  const first = lines.find((line) => line.row.status === status && line.standing !== "valid");
  if (first && status !== "valid") {
    // In a lot, each row has its own cause beside it.
    const isTold = first.standing === status && (lines.length === 1 || status === "unreachable" || status === "wrong_chain");
    return { status: first.standing, cause: isTold ? (first.row.cause ?? cause) : undefined };
  }
  if (status !== "valid") return { status: status === "pending" ? "pending_note" : status, cause };
  if (first?.standing !== "other_publisher" && streams.some(isDisputed)) return { status: "contradicted" };
  if (!first && streams.some(({ grown }) => grown)) return { status: "contradicted" };
  return { status: first?.standing ?? "valid" };
}

/**
 * The standing whose values are drawn and exported: the best that any row with values has. Worse rows never mix with those.
 * @param {Line[]} lines
 */
export function leadingStanding(lines) {
  const present = new Set(lines.filter(({ row }) => hasValues(row)).map((line) => line.standing));
  return UNREFUTED.find((standing) => present.has(standing));
}

/** @param {Standing} standing */
export const isRefuted = (standing) => !UNREFUTED.includes(standing);

/** @param {Line} line Whether its text is left out, with nothing of the visitor's in its place. */
export const isWithheld = ({ row }) => row.kind === "withheld" || (row.kind === "digest" && !row.matched);

/** @param {Line} line */
export const hidesFields = ({ row }) => Boolean(row.hiddenFields);

/** @param {Line} line */
export const provedStream = ({ row }) => (row.unproved?.includes("stream") ? undefined : row.stream);

/** @param {Row} row */
export const indexText = ({ index, unproved }) => (unproved?.includes("index") ? `${index} (unproved)` : index);
