// Written by `npm run types`. Do not edit.
/**
 * Which form of a file has this digest: its raw bytes, the canonical text of its JSON, or neither.
 * @param {Blob} file Of any size, as it is read in parts.
 * @param {import("./bytes.js").Hex} digest
 * @param {{ signal?: AbortSignal, onProgress?: (fraction: number) => void }} [options]
 * @returns {Promise<"raw" | "canonical" | null>}
 */
export function matchFile(file: Blob, digest: import("./bytes.js").Hex, { signal, onProgress }?: {
    signal?: AbortSignal;
    onProgress?: (fraction: number) => void;
}): Promise<"raw" | "canonical" | null>;
