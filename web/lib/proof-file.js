// Reads whatever a user was sent.

import { dossierLines, readDossier } from "./dossier.js";
import { asUtf8, bytesOfText } from "./lines.js";
import { Pace } from "./pace.js";
import { readReceipts } from "./receipts.js";
import { unreadable } from "./schema.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Dossier } from "./dossier.js" */
/** @import { Entry, Item } from "./item.js" */
/** @typedef {{ chainId: bigint, publisher: Hex, registry?: Hex }} Source */
/**
 * @typedef {object} ProofFile
 * @property {"dossier" | "receipts"} kind
 * @property {Entry[]} entries In the file's order.
 * @property {Source} [claim] Whose log the file says it is from. Absent if its receipts differ in that.
 */

export const MAX_FILE_BYTES = 256 << 20;

/** @type {WeakMap<ProofFile, { items: Item[], dossier?: Dossier }>} Kept aside, so that it is no part of the API. */
const findings = new WeakMap();

/**
 * What reading found out.
 * @param {ProofFile} proofs
 */
export function findingsOf(proofs) {
  const found = findings.get(proofs);
  if (!found) throw new TypeError("a file of proofs must come from readProofFile");
  return found;
}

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

/** @param {string | Uint8Array | ArrayBuffer | Blob} input */
async function bytesOf(input) {
  /** @param {number} size */
  const checkSize = (size) => {
    if (size > MAX_FILE_BYTES) throw unreadable(`it is over the limit of ${MAX_FILE_BYTES >> 20} MiB; check it with \`rootseal verify\``);
  };
  if (input instanceof Blob) {
    checkSize(input.size);
    return new Uint8Array(await input.arrayBuffer());
  }
  const bytes = bytesOfText(input);
  if (!bytes) throw new TypeError("input must be a file's text, its bytes or a Blob; for a parsed receipt, use verify");
  checkSize(bytes.length);
  return bytes;
}

/**
 * Reads one receipt, a file of many, a dossier, or a page that holds a dossier. It does all the hashing, and asks no node.
 * A damaged receipt is an entry. A damaged dossier, an empty file or one past the limits throws a `ReceiptError`.
 * @param {string | Uint8Array | ArrayBuffer | Blob} input
 * @param {import("./pace.js").Watch} [watch]
 * @returns {Promise<ProofFile>}
 */
export async function readProofFile(input, watch = {}) {
  const pace = new Pace("reading", watch);
  const bytes = await asUtf8(await bytesOf(input), pace);
  const lines = dossierLines(bytes);
  const dossier = lines && (await readDossier(lines, bytes.length, pace));
  const items = dossier?.segments.flatMap((segment) => segment.items) ?? (await readReceipts(bytes, pace));
  /** @type {ProofFile} */
  const proofs = {
    kind: dossier ? "dossier" : "receipts",
    entries: items.map(({ entry }) => entry),
    claim: dossier ? { ...dossier.log } : sharedClaim(items),
  };
  findings.set(proofs, { items, dossier });
  pace.finish();
  return proofs;
}
