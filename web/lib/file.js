import { decodeText, utf8 } from "./bytes.js";
import { canonicalText, parseJson } from "./json.js";
import { Keccak, keccak } from "./keccak.js";

const CHUNK_BYTES = 1 << 19;
const MAX_JSON_BYTES = 64 << 20;

/**
 * Which form of a file has this digest: its raw bytes, the canonical text of its JSON, or neither.
 * @param {Blob} file Of any size, as it is read in parts.
 * @param {import("./bytes.js").Hex} digest
 * @param {{ signal?: AbortSignal, onProgress?: (fraction: number) => void }} [options]
 * @returns {Promise<"raw" | "canonical" | null>}
 */
export async function matchFile(file, digest, { signal, onProgress } = {}) {
  const hash = new Keccak();
  for (let at = 0; at < file.size; at += CHUNK_BYTES) {
    const chunk = await file.slice(at, at + CHUNK_BYTES).arrayBuffer();
    signal?.throwIfAborted();
    onProgress?.(at / file.size);
    hash.update(new Uint8Array(chunk));
  }
  if (hash.digest() === digest) return "raw";
  if (file.size > MAX_JSON_BYTES) return null;
  const bytes = new Uint8Array(await file.arrayBuffer());
  try {
    return keccak(utf8(canonicalText(parseJson(decodeText(bytes))))) === digest ? "canonical" : null;
  } catch {
    // It is not JSON, so it has no canonical text.
    return null;
  }
}
