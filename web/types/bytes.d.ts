// Written by `npm run types`. Do not edit.
/** @param {Uint8Array[]} parts */
export function concat(parts: Uint8Array[]): Uint8Array<ArrayBuffer>;
/**
 * `value` in lower case, if it is exactly `length` bytes of hex.
 * @param {unknown} value
 * @param {number} length
 */
export function asHex(value: unknown, length: number): `0x${string}` | undefined;
/**
 * Text as editors save it: UTF-8, or UTF-16 after its byte order mark. Throws on anything else.
 * @param {Uint8Array} bytes
 */
export function decodeText(bytes: Uint8Array): string;
export function utf8(text: string): Uint8Array<ArrayBuffer>;
/** @type {(text: string, maxBytes: number) => boolean} As UTF-8, in which a UTF-16 unit takes one to three bytes. */
export const isOver: (text: string, maxBytes: number) => boolean;
/** @type {(bytes: Uint8Array) => Hex} */
export const toHex: (bytes: Uint8Array) => Hex;
/**
 * `0x` and lower-case hex digits.
 */
export type Hex = `0x${string}`;
