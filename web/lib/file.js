import { decodeText, toHex, utf8 } from "./bytes.js";
import { copyDigestOf } from "./copy-hashes.js";
import { describe } from "./item.js";
import { canonicalText, parseJson } from "./json.js";
import { Keccak, keccak } from "./keccak.js";
import { parseReceipt } from "./receipt.js";
import { Sha256 } from "./sha256.js";

/** @import { Hex } from "./bytes.js" */
/** @typedef {{ signal?: AbortSignal, onProgress?: (fraction: number) => void }} FileOptions */
/**
 * How a file matches: by its bytes, by the canonical text of its JSON, or by the SHA-256 that the record states.
 * Or why not: it differs, the record is partial and cannot be compared, or the file's SHA-256 was recorded as if it were a digest.
 * @typedef {{ matches: true, by: "raw" | "canonical" | "sha256" } | { matches: false, cause: "differs" | "partial" | "digest_is_sha256" }} FileComparison
 */

const CHUNK_BYTES = 1 << 19;
export const MAX_JSON_BYTES = 64 << 20;
/** `crypto.subtle` is faster, but needs the whole file in memory. */
const MAX_SUBTLE_BYTES = 64 << 20;

/** @type {(hash: Keccak | Sha256, file: Blob, options: FileOptions) => Promise<Hex>} */
async function hashInParts(hash, file, { signal, onProgress }) {
  for (let at = 0; at < file.size; at += CHUNK_BYTES) {
    const chunk = await file.slice(at, at + CHUNK_BYTES).arrayBuffer();
    signal?.throwIfAborted();
    onProgress?.(at / file.size);
    hash.update(new Uint8Array(chunk));
  }
  return hash.digest();
}

/** @param {Blob} file */
async function canonicalDigest(file) {
  if (file.size > MAX_JSON_BYTES) return undefined;
  const bytes = new Uint8Array(await file.arrayBuffer());
  try {
    return keccak(utf8(canonicalText(parseJson(decodeText(bytes)))));
  } catch {
    // It is not JSON, so it has no canonical text.
    return undefined;
  }
}

/**
 * Which form of a file has this digest: its raw bytes, the canonical text of its JSON, or neither.
 * @param {Blob} file Of any size, as it is read in parts.
 * @param {Hex} digest
 * @param {FileOptions} [options]
 * @returns {Promise<"raw" | "canonical" | null>}
 */
export async function matchFile(file, digest, options = {}) {
  if ((await hashInParts(new Keccak(), file, options)) === digest) return "raw";
  const canonical = await canonicalDigest(file);
  return canonical && canonical === digest ? "canonical" : null;
}

/**
 * The digests that a file may be recorded under: of its bytes and, if it is JSON, of its canonical text.
 * @param {Blob} file
 * @param {FileOptions} [options]
 * @returns {Promise<{ raw: Hex, canonical?: Hex }>}
 */
export async function digestsOf(file, options = {}) {
  const raw = await hashInParts(new Keccak(), file, options);
  const canonical = await canonicalDigest(file);
  return canonical ? { raw, canonical } : { raw };
}

/**
 * @param {Blob} file Of any size.
 * @param {FileOptions} [options]
 * @returns {Promise<Hex>}
 */
export async function sha256Of(file, options = {}) {
  const subtle = file.size <= MAX_SUBTLE_BYTES && globalThis.crypto?.subtle;
  if (!subtle) return hashInParts(new Sha256(), file, options);
  const hash = await subtle.digest("SHA-256", await file.arrayBuffer());
  options.signal?.throwIfAborted();
  return toHex(new Uint8Array(hash));
}

/**
 * Compares a file with a receipt's record, of any kind. It does not judge the receipt: `verify` does.
 * @param {Blob} file
 * @param {import("./receipt.js").ReceiptInput} receipt
 * @param {FileOptions} [options]
 * @returns {Promise<FileComparison>}
 */
export async function compareFile(file, receipt, options = {}) {
  const record = describe(parseReceipt(receipt));
  if (record.sha256 && record.sha256 === (await sha256Of(file, options))) return { matches: true, by: "sha256" };
  const digest = copyDigestOf(record);
  if (!digest) return { matches: false, cause: record.sha256 ? "differs" : "partial" };
  const by = await matchFile(file, digest, options);
  if (by) return { matches: true, by };
  return { matches: false, cause: record.kind === "digest" && digest === (await sha256Of(file, options)) ? "digest_is_sha256" : "differs" };
}
