// Written by `npm run types`. Do not edit.
/**
 * The text of UTF-8 bytes without a leading byte order mark, or nothing if they are not UTF-8.
 * @param {Uint8Array} bytes
 */
export function textOf(bytes: Uint8Array): string | undefined;
/**
 * @param {Uint8Array} bytes
 * @returns {Generator<Line>}
 */
export function linesOf(bytes: Uint8Array): Generator<Line>;
/**
 * UTF-8 or UTF-16 as UTF-8. Each line is judged by its start, as PowerShell's `>>` appends UTF-16 to any file.
 * @param {Uint8Array} bytes
 * @param {import("./pace.js").Pace} pace
 */
export function asUtf8(bytes: Uint8Array, pace: import("./pace.js").Pace): Promise<Uint8Array<ArrayBufferLike>>;
/**
 * Its number, its bytes without the line feed, and its end in the file.
 */
export type Line = {
    line: number;
    bytes: Uint8Array;
    end: number;
};
