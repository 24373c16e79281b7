// JSON without JSON.parse's losses: numbers keep their digits, and objects keep repeated keys.

import { isOver } from "./bytes.js";

const MAX_RECORD_BYTES = 16 << 20;
const MAX_NESTING = 128;
const MAX_EXPONENT = 999_999_999;
const LITERAL = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
const UNESCAPED = /[^"\\]*/y;
const SPACE = /[ \t\r\n]*/y;

/** @typedef {null | boolean | string | JsonNumber | JsonObject | JsonArray} Json */
/** @typedef {Json[]} JsonArray */

export class JsonNumber {
  /** @param {string} text */
  constructor(text) {
    this.text = text;
  }
}

export class JsonObject {
  /** @param {[string, Json][]} entries */
  constructor(entries) {
    this.entries = entries;
  }
}

/** @param {string} text */
export const hasLoneSurrogate = (text) => /\p{Surrogate}/u.test(text);

/**
 * @param {string} text
 * @param {{ skipsDeep?: boolean }} [options] Whether what nests too deep is checked and left out, rather than refused.
 * @returns {Json}
 * @throws {SyntaxError}
 */
export function parseJson(text, { skipsDeep = false } = {}) {
  let at = 0;
  /** @type {Uint8Array | undefined} For each open level of a skipped value, whether it is an object. */
  let levels;

  /** @param {string} cause */
  const error = (cause) => new SyntaxError(`${cause} at character ${at + 1}`);

  /** @param {RegExp} pattern */
  function read(pattern) {
    pattern.lastIndex = at;
    const found = pattern.exec(text)?.[0] ?? "";
    at += found.length;
    return found;
  }

  /** @param {string} token */
  function take(token) {
    if (text.charCodeAt(at) <= 0x20) read(SPACE);
    if (text[at] !== token) return false;
    at++;
    return true;
  }

  /** @returns {string} The string whose opening quote was just taken. */
  function string() {
    const start = at - 1;
    read(UNESCAPED);
    while (at < text.length && text[at] !== '"') at += text[at] === "\\" ? 2 : 1;
    try {
      return JSON.parse(text.slice(start, ++at));
    } catch {
      at = start;
      throw error("a damaged string starts");
    }
  }

  /**
   * @template T
   * @param {string} close
   * @param {number} depth
   * @param {() => T} member
   */
  function members(close, depth, member) {
    if (depth >= MAX_NESTING) throw error(`nesting passes ${MAX_NESTING} levels`);
    if (take(close)) return [];
    const found = [member()];
    while (take(",")) found.push(member());
    if (!take(close)) throw error(`expected , or ${close}`);
    return found;
  }

  function key() {
    if (!take('"')) throw error("expected a key");
    const name = string();
    if (!take(":")) throw error("expected :");
    return name;
  }

  /** Passes a value of any depth, without recursion. */
  function skip() {
    levels ??= new Uint8Array(text.length);
    for (let depth = 0; ; ) {
      if (depth && levels[depth - 1]) key();
      const isObject = take("{");
      if (!isObject && !take("[")) scalar();
      else if (!take(isObject ? "}" : "]")) {
        levels[depth++] = Number(isObject);
        continue;
      }
      while (depth && !take(",")) if (!take(levels[--depth] ? "}" : "]")) throw error("expected , or a closing bracket");
      if (!depth) return null;
    }
  }

  /** @type {(depth: number) => Json} */
  function value(depth) {
    if (skipsDeep && depth >= MAX_NESTING) return skip();
    if (take("[")) return members("]", depth, () => value(depth + 1));
    if (take("{")) return new JsonObject(members("}", depth, () => [key(), value(depth + 1)]));
    return scalar();
  }

  /** @returns {Json} */
  function scalar() {
    if (take('"')) return string();
    const literal = read(LITERAL);
    if (!literal) throw error("expected a JSON value");
    return /^[tfn]/.test(literal) ? JSON.parse(literal) : new JsonNumber(literal);
  }

  const whole = value(0);
  read(SPACE);
  if (at < text.length) throw error("more text follows the first value");
  return whole;
}

/**
 * RFC 8785's text, except that no number is rounded.
 * @param {Json} value
 * @returns {string}
 * @throws {SyntaxError} For a repeated key, a lone surrogate or a vast exponent.
 */
export function canonicalText(value) {
  if (value instanceof JsonNumber) return canonicalNumber(value.text);
  if (Array.isArray(value)) return `[${value.map(canonicalText).join(",")}]`;
  if (value instanceof JsonObject) {
    const sorted = [...value.entries].sort(([a], [b]) => (a < b ? -1 : a > b ? 1 : 0));
    if (sorted.some(([key], at) => key === sorted[at - 1]?.[0])) throw new SyntaxError("a key appears twice");
    return `{${sorted.map(([key, member]) => `${canonicalText(key)}:${canonicalText(member)}`).join(",")}}`;
  }
  if (typeof value === "string" && hasLoneSurrogate(value)) throw new SyntaxError("a string has a lone surrogate");
  return JSON.stringify(value);
}

/**
 * What `read` gives, or nothing if its JSON is damaged or has no canonical text.
 * @template T
 * @param {() => T} read
 */
export function unlessDamaged(read) {
  try {
    return read();
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

/** @param {string} text */
export const tryParseJson = (text) => unlessDamaged(() => parseJson(text));

/** @type {(text: string) => Json | undefined} Nothing, unless the text is its own canonical form and within a record's size. */
export function parseCanonical(text) {
  const value = isOver(text, MAX_RECORD_BYTES) ? undefined : tryParseJson(text);
  return value !== undefined && unlessDamaged(() => canonicalText(value)) === text ? value : undefined;
}

/** @param {string} text */
function canonicalNumber(text) {
  const sign = text.startsWith("-") ? "-" : "";
  const [mantissa, exponent = "0"] = text.slice(sign.length).split(/e/i);
  const [whole, fraction = ""] = mantissa.split(".");
  const significant = (whole + fraction).replace(/^0+/, "");
  if (!significant) return "0";
  let count = significant.length;
  while (significant[count - 1] === "0") count--;
  const digits = significant.slice(0, count);
  // The magnitude is 0.digits × 10^point.
  const point = Number(exponent) + significant.length - fraction.length;
  if (Math.abs(point - 1) > MAX_EXPONENT) throw new SyntaxError("a number's exponent is too large");
  if (count <= point && point <= 21) return sign + digits.padEnd(point, "0");
  if (0 < point && point <= 21) return `${sign}${digits.slice(0, point)}.${digits.slice(point)}`;
  if (-6 < point && point <= 0) return `${sign}0.${"0".repeat(-point)}${digits}`;
  return `${sign}${digits[0]}${count > 1 ? "." : ""}${digits.slice(1)}e${point > 0 ? "+" : ""}${point - 1}`;
}
