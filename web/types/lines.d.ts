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
export function asUtf8(bytes: Uint8Array, pace: import("./pace.js").Pace): Promise<Uint8Array>;
export function asUtf8AtOnce(bytes: Uint8Array): Uint8Array;
/**
 * The bytes of a string or of any kind of buffer, and nothing for another value.
 * @param {unknown} input
 */
export function bytesOfText(input: unknown): Uint8Array<ArrayBufferLike> | undefined;
/**
 * Its number, its bytes without the line feed, and its end in the file.
 */
export type Line = {
    line: number;
    bytes: Uint8Array;
    end: number;
};
