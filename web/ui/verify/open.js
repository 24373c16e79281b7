// Tells receipts and dossiers from the visitor's own files, and reads them.

import { logKey } from "../../lib/item.js";
import { ReceiptError, readProofFile, verifyAll } from "../../lib/index.js";
import { readSheet } from "./lot/sheet.js";
import { eachInSlices } from "./slices.js";

/** @import { ProofFile, Progress } from "../../lib/index.js" */
/** @import { Sheet } from "./lot/sheet.js" */
/** @import { Claim } from "./standing.js" */
/** @typedef {{ signal: AbortSignal, onProgress: (progress: Progress) => void }} Watch */
/**
 * @typedef {object} Opened
 * @property {ProofFile[]} proofs Dossiers first.
 * @property {(Claim | undefined)[]} claims One for each entry. Equal claims are one object.
 * @property {Sheet} [sheet] Absent for a single receipt.
 * @property {Blob} [download] The source, if there is just one and it is plain data.
 */

/** Each dossier is checked against all the others. */
const MAX_DOSSIERS = 10;
const HEAD_BYTES = 4096;

/** @param {Blob} source Without what UTF-16 and byte order marks put between ASCII characters. */
const headOf = async (source) => (await source.slice(0, HEAD_BYTES).text()).replace(/[^!-~]/g, "");

/** @type {(source: Blob, watch: Watch) => Promise<ProofFile>} */
async function read(source, watch) {
  try {
    return await readProofFile(source, watch);
  } catch (error) {
    if (error instanceof ReceiptError && source instanceof File) throw new ReceiptError(error.status, `in ${source.name}, ${error.message}`);
    throw error;
  }
}

/** @type {(file: Blob, watch: Watch) => Promise<ProofFile | undefined>} Nothing, if it is some other file. */
async function readIfProofs(file, watch) {
  const head = await headOf(file);
  // A damaged dossier must be reported, not taken for a file to compare.
  if (head.includes('"kind":"dossier"') || /^<!doctypehtml.*Rootseal<\/title>/i.test(head)) return read(file, watch);
  if (!/^[{[<]/.test(head) && !head.includes('"anchor":')) return undefined;
  try {
    const proofs = await readProofFile(file, watch);
    if (proofs.entries.some((entry) => entry.kind !== "damaged")) return proofs;
    return (await verifyAll(proofs, watch)).counts.proof_malformed ? proofs : undefined;
  } catch (error) {
    if (error instanceof ReceiptError) return undefined;
    throw error;
  }
}

/** @type {(proofs: ProofFile[], signal: AbortSignal) => Promise<Opened["claims"]>} */
async function claimsOf(proofs, signal) {
  /** @type {Map<string, Claim>} */
  const known = new Map();
  /** @type {Opened["claims"]} */
  const claims = [];
  for (const { kind, claim: shared, entries } of proofs) {
    await eachInSlices(entries, signal, (entry) => {
      const claim = kind === "dossier" ? shared : entry.receipt()?.anchor;
      if (claim && !known.has(logKey(claim))) known.set(logKey(claim), claim);
      claims.push(claim && known.get(logKey(claim)));
    });
  }
  return claims;
}

/** @type {(found: Map<Blob, ProofFile>, signal: AbortSignal) => Promise<Opened>} */
async function combine(found, signal) {
  const all = [...found.values()];
  const dossiers = all.filter(({ kind }) => kind === "dossier");
  if (dossiers.length > MAX_DOSSIERS) throw new ReceiptError("unreadable", `these are ${dossiers.length} dossiers, and the page takes ${MAX_DOSSIERS} at once`);
  const proofs = [...dossiers, ...all.filter(({ kind }) => kind !== "dossier")];
  const entries = proofs.flatMap((each) => each.entries);
  const isLot = dossiers.length > 0 || (entries.length > 1 && entries.some(({ kind }) => kind !== "damaged"));
  const [source] = found.keys();
  return {
    proofs,
    claims: await claimsOf(proofs, signal),
    sheet: isLot ? await readSheet(entries, signal) : undefined,
    download: found.size === 1 && !(await headOf(source)).startsWith("<") ? source : undefined,
  };
}

/** @type {(source: Blob, watch: Watch) => Promise<Opened>} */
export const openSource = async (source, watch) => combine(new Map([[source, await read(source, watch)]]), watch.signal);

/**
 * @param {File[]} files Receipts, dossiers and files to compare with them, in any order.
 * @param {Watch} watch
 * @returns {Promise<{ opened?: Opened, others: File[] }>}
 */
export async function openFiles(files, watch) {
  /** @type {Map<Blob, ProofFile>} */
  const found = new Map();
  for (const file of files) {
    const proofs = await readIfProofs(file, watch);
    if (proofs) found.set(file, proofs);
  }
  return { opened: found.size ? await combine(found, watch.signal) : undefined, others: files.filter((file) => !found.has(file)) };
}
