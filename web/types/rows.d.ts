// Written by `npm run types`. Do not edit.
/**
 * The digests of a file's rows. Nothing, if it is neither JSON nor JSON Lines, or is past the limits: then it was not searched.
 * @param {Blob} file
 * @param {{ signal?: AbortSignal }} [options]
 * @returns {Promise<FileRows | undefined>}
 */
export function rowsOf(file: Blob, { signal }?: {
    signal?: AbortSignal;
}): Promise<FileRows | undefined>;
export type FileRow = {
    /**
     * Such as "line 3", "element 2" or "element 2 of /events". Keys in it are the file's own text.
     */
    place: string;
    /**
     * Of its canonical text. Absent if it has none.
     */
    digest?: `0x${string}` | undefined;
};
export type FileRows = {
    /**
     * A document's rows are the elements of its outermost arrays, and it holds more than them.
     */
    form: "lines" | "array" | "document";
    rows: FileRow[];
};
