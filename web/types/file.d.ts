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
/**
 * @param {Blob} file Of any size.
 * @param {FileOptions} [options]
 * @returns {Promise<Hex>}
 */
export function sha256Of(file: Blob, options?: FileOptions): Promise<Hex>;
/**
 * Compares a file with a receipt's record, of any kind. It does not judge the receipt: `verify` does.
 * @param {Blob} file
 * @param {import("./receipt.js").ReceiptInput} receipt
 * @param {FileOptions} [options]
 * @returns {Promise<FileComparison>}
 */
export function compareFile(file: Blob, receipt: import("./receipt.js").ReceiptInput, options?: FileOptions): Promise<FileComparison>;
export const MAX_JSON_BYTES: number;
export type FileOptions = {
    signal?: AbortSignal;
    onProgress?: (fraction: number) => void;
};
/**
 * How a file matches: by its bytes, by the canonical text of its JSON, or by the SHA-256 that the record states.
 * Or why not: it differs, the record is partial and cannot be compared, or the file's SHA-256 was recorded as if it were a digest.
 */
export type FileComparison = {
    matches: true;
    by: "raw" | "canonical" | "sha256";
} | {
    matches: false;
    cause: "differs" | "partial" | "digest_is_sha256";
};
import type { Hex } from "./bytes.js";
