import { decodeText, utf8 } from "./bytes.js";
import { canonicalText, parseJson } from "./json.js";
import { Keccak, keccak } from "./keccak.js";

/** @import { Hex } from "./bytes.js" */
/** @typedef {{ signal?: AbortSignal, onProgress?: (fraction: number) => void }} FileOptions */

const CHUNK_BYTES = 1 << 19;
export const MAX_JSON_BYTES = 64 << 20;

/** @type {(file: Blob, options: FileOptions) => Promise<Hex>} */
async function rawDigest(file, { signal, onProgress }) {
  const hash = new Keccak();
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
  if ((await rawDigest(file, options)) === digest) return "raw";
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
  const raw = await rawDigest(file, options);
  const canonical = await canonicalDigest(file);
  return canonical ? { raw, canonical } : { raw };
}
