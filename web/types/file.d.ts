// Written by `npm run types`. Do not edit.
/**
 * Which form of a file has this digest: its raw bytes, the canonical text of its JSON, or neither.
 * @param {Blob} file Of any size, as it is read in parts.
 * @param {Hex} digest
 * @param {FileOptions} [options]
 * @returns {Promise<"raw" | "canonical" | null>}
 */
export function matchFile(file: Blob, digest: Hex, options?: FileOptions): Promise<"raw" | "canonical" | null>;
/**
 * The digests that a file may be recorded under: of its bytes and, if it is JSON, of its canonical text.
 * @param {Blob} file
 * @param {FileOptions} [options]
 * @returns {Promise<{ raw: Hex, canonical?: Hex }>}
 */
export function digestsOf(file: Blob, options?: FileOptions): Promise<{
    raw: Hex;
    canonical?: Hex;
}>;
export const MAX_JSON_BYTES: number;
export type FileOptions = {
    signal?: AbortSignal;
    onProgress?: (fraction: number) => void;
};
import type { Hex } from "./bytes.js";
