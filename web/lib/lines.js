// A file's bytes as lines of UTF-8.

import { concat } from "./bytes.js";
import { hasLoneSurrogate } from "./json.js";

/** @typedef {{ line: number, bytes: Uint8Array, end: number }} Line Its number, its bytes without the line feed, and its end in the file. */

const LINE_FEED = 0x0a;
/** Stands for broken UTF-16. It is never valid UTF-8, so the damage is reported and does not pass for U+FFFD. */
const INVALID = 0xff;
const encoder = new TextEncoder();
const strict = new TextDecoder("utf-8", { fatal: true });

/**
 * The text of UTF-8 bytes without a leading byte order mark, or nothing if they are not UTF-8.
 * @param {Uint8Array} bytes
 */
export function textOf(bytes) {
  try {
    return strict.decode(bytes);
  } catch {
    return undefined;
  }
}

/** @type {(bytes: Uint8Array, start: number) => number} */
const lineEnd = (bytes, start) => bytes.indexOf(LINE_FEED, start) + 1 || bytes.length;

/**
 * @param {Uint8Array} bytes
 * @returns {Generator<Line>}
 */
export function* linesOf(bytes) {
  for (let start = 0, line = 1, end; start < bytes.length; start = end, line++) {
    end = lineEnd(bytes, start);
    yield { line, bytes: bytes.subarray(start, bytes[end - 1] === LINE_FEED ? end - 1 : end), end };
  }
}

/** @param {number} byte */
const isAscii = (byte) => byte >= 1 && byte <= 0x7f;

/** @type {(bytes: Uint8Array, at: number) => string | undefined} */
function encodingAt(bytes, at) {
  const a = bytes[at], b = bytes[at + 1], c = bytes[at + 2], d = bytes[at + 3];
  if ((a === 0xff && b === 0xfe) || (isAscii(a) && b === 0 && isAscii(c) && d === 0)) return "utf-16le";
  if ((a === 0xfe && b === 0xff) || (a === 0 && isAscii(b) && c === 0 && isAscii(d))) return "utf-16be";
  return (a === 0xef && b === 0xbb && c === 0xbf) || ((a === 0x7b || a === 0x5b) && isAscii(b)) ? "utf-8" : undefined;
}

/**
 * Writes one line of UTF-16 as UTF-8, and says where it ends in both.
 * @type {(bytes: Uint8Array, at: number, isLittleEndian: boolean, out: Uint8Array, size: number) => [number, number]}
 */
function transcodeLine(bytes, at, isLittleEndian, out, size) {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  /** @param {number} at */
  const unitAt = (at) => (at + 1 < bytes.length ? view.getUint16(at, isLittleEndian) : -1);
  for (let unit = 0; unit !== LINE_FEED && at < bytes.length; at += 2) {
    unit = unitAt(at);
    if (unit >= 0 && unit < 0x80) {
      out[size++] = unit;
      continue;
    }
    const isPair = unit >> 10 === 0x36 && unitAt(at + 2) >> 10 === 0x37;
    const character = isPair ? String.fromCharCode(unit, unitAt((at += 2))) : String.fromCharCode(unit);
    if (unit < 0 || hasLoneSurrogate(character)) out[size++] = INVALID;
    else size += encoder.encodeInto(character, out.subarray(size)).written;
  }
  return [at, size];
}

/**
 * UTF-8 or UTF-16 as UTF-8. Each line is judged by its start, as PowerShell's `>>` appends UTF-16 to any file.
 * @param {Uint8Array} bytes
 * @returns {Generator<void, Uint8Array>} It yields where it can rest.
 */
function* transcode(bytes) {
  /** @type {Uint8Array | undefined} Made at the first line of UTF-16, whose two bytes become three at most. */
  let out;
  let size = 0;
  for (let at = 0, step = 0, encoding = "utf-8"; at < bytes.length; step++) {
    encoding = encodingAt(bytes, at) ?? encoding;
    if (encoding === "utf-8") {
      const end = lineEnd(bytes, at);
      out?.set(bytes.subarray(at, end), size);
      size += end - at;
      at = end;
    } else {
      if (!out) (out = new Uint8Array(Math.ceil(1.5 * bytes.length))).set(bytes.subarray(0, at));
      [at, size] = transcodeLine(bytes, at, encoding === "utf-16le", out, size);
    }
    if (step % 16 === 0) yield;
  }
  return out?.subarray(0, size) ?? bytes;
}

/** @type {(bytes: Uint8Array, pace: import("./pace.js").Pace) => Promise<Uint8Array>} */
export async function asUtf8(bytes, pace) {
  for (const steps = transcode(bytes); ; ) {
    const { done, value } = steps.next();
    if (done) return value;
    if (pace.isDue) await pace.rest();
  }
}

/** @type {(bytes: Uint8Array) => Uint8Array} */
export function asUtf8AtOnce(bytes) {
  for (const steps = transcode(bytes); ; ) {
    const { done, value } = steps.next();
    if (done) return value;
  }
}

/**
 * The bytes of a string or of any kind of buffer, and nothing for another value.
 * @param {unknown} input
 */
export function bytesOfText(input) {
  if (ArrayBuffer.isView(input)) return new Uint8Array(input.buffer, input.byteOffset, input.byteLength);
  if (input instanceof ArrayBuffer) return new Uint8Array(input);
  if (typeof input !== "string") return undefined;
  if (!hasLoneSurrogate(input)) return encoder.encode(input);
  return concat(input.split(/\p{Surrogate}/u).flatMap((part) => [Uint8Array.of(INVALID), encoder.encode(part)]).slice(1));
}
