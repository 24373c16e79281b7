/** @typedef {`0x${string}`} Hex `0x` and lower-case hex digits. */

const encoder = new TextEncoder();
const PAIRS = Array.from({ length: 256 }, (_, byte) => byte.toString(16).padStart(2, "0"));

/** @param {string} text */
export const utf8 = (text) => encoder.encode(text);

/** @type {(text: string, maxBytes: number) => boolean} As UTF-8, in which a UTF-16 unit takes one to three bytes. */
export const isOver = (text, maxBytes) => text.length > maxBytes || (3 * text.length > maxBytes && utf8(text).length > maxBytes);

/** @type {(bytes: Uint8Array) => Hex} */
export const toHex = (bytes) => `0x${bytes.reduce((hex, byte) => hex + PAIRS[byte], "")}`;

/** @param {Uint8Array[]} parts */
export function concat(parts) {
  const whole = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    whole.set(part, at);
    at += part.length;
  }
  return whole;
}

/**
 * `value` in lower case, if it is exactly `length` bytes of hex.
 * @param {unknown} value
 * @param {number} length
 */
export function asHex(value, length) {
  const fits = typeof value === "string" && value.length === 2 + 2 * length && /^0x[0-9a-f]*$/i.test(value);
  return fits ? /** @type {Hex} */ (value.toLowerCase()) : undefined;
}

/**
 * Text as editors save it: UTF-8, or UTF-16 after its byte order mark. Throws on anything else.
 * @param {Uint8Array} bytes
 */
export function decodeText(bytes) {
  const mark = toHex(bytes.subarray(0, 2));
  const encoding = mark === "0xfffe" ? "utf-16le" : mark === "0xfeff" ? "utf-16be" : "utf-8";
  return new TextDecoder(encoding, { fatal: true }).decode(bytes);
}
