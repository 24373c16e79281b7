// Reads whatever a user was sent.

import { utf8 } from "./bytes.js";
import { dossierLines, readDossier } from "./dossier.js";
import { unreadable } from "./fields.js";
import { asUtf8 } from "./lines.js";
import { Pace } from "./pace.js";
import { readReceipts } from "./receipts.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Dossier } from "./dossier.js" */
/** @import { Entry, Item } from "./item.js" */
/** @typedef {{ chainId: bigint, publisher: Hex, registry?: Hex }} Source */
/**
 * @typedef {object} Evidence
 * @property {"dossier" | "receipts"} kind
 * @property {Entry[]} entries In the file's order.
 * @property {Source} [claim] Whose log the file says it is from. Absent if its receipts differ in that.
 */

export const MAX_EVIDENCE_BYTES = 256 << 20;

/** @type {WeakMap<Evidence, { items: Item[], dossier?: Dossier }>} Kept aside, so that it is no part of the API. */
const findings = new WeakMap();

/**
 * What reading found out.
 * @param {Evidence} evidence
 */
export function findingsOf(evidence) {
  const found = findings.get(evidence);
  if (!found) throw new TypeError("evidence must come from readEvidence");
  return found;
}

/** @type {(claim: Source) => string} Equal for the claims of one log. */
export const logKey = ({ chainId, registry, publisher }) => `${chainId} ${registry} ${publisher}`;

/** @type {(items: Item[]) => Source | undefined} */
function sharedClaim(items) {
  /** @type {Source | undefined} */
  let shared;
  for (const { question } of items) {
    if (!question) continue;
    const { chainId, publisher, registry } = /** @type {Source} */ (question.claim);
    shared ??= { chainId, publisher, registry };
    if (shared.chainId !== chainId || shared.publisher !== publisher || shared.registry !== registry) return undefined;
  }
  return shared;
}

/** @param {string | Uint8Array | Blob} input */
async function bytesOf(input) {
  /** @param {number} size */
  const checkSize = (size) => {
    if (size > MAX_EVIDENCE_BYTES) throw unreadable(`it is over the limit of ${MAX_EVIDENCE_BYTES >> 20} MiB; check it with \`rootseal verify\``);
  };
  if (input instanceof Blob) {
    checkSize(input.size);
    return new Uint8Array(await input.arrayBuffer());
  }
  if (typeof input !== "string" && !(input instanceof Uint8Array)) throw new TypeError("input must be a string, a Uint8Array or a Blob");
  const bytes = typeof input === "string" ? utf8(input) : input;
  checkSize(bytes.length);
  return bytes;
}

/**
 * Reads one receipt, a file of many, a dossier, or a page that holds a dossier. It does all the hashing, and asks no node.
 * A damaged receipt is an entry. A damaged dossier, an empty file or one past the limits throws a `ReceiptError`.
 * @param {string | Uint8Array | Blob} input
 * @param {import("./pace.js").Watch} [watch]
 * @returns {Promise<Evidence>}
 */
export async function readEvidence(input, watch = {}) {
  const pace = new Pace("reading", watch);
  const bytes = await asUtf8(await bytesOf(input), pace);
  const lines = dossierLines(bytes);
  const dossier = lines && (await readDossier(lines, bytes.length, pace));
  const items = dossier?.segments.flatMap((segment) => segment.items) ?? (await readReceipts(bytes, pace));
  /** @type {Evidence} */
  const evidence = {
    kind: dossier ? "dossier" : "receipts",
    entries: items.map(({ entry }) => entry),
    claim: dossier ? { ...dossier.log } : sharedClaim(items),
  };
  findings.set(evidence, { items, dossier });
  pace.finish();
  return evidence;
}
