// Cuts a file into receipts without parsing them, and finds the next one after a damaged one. Rust cuts at the same places.

/** @typedef {{ line: number, end: number, bytes?: Uint8Array }} Piece Without bytes, it is the missing end of an array. */

const [TAB, LINE_FEED, RETURN, SPACE, QUOTE, COMMA, COLON, OPEN_LIST, BACKSLASH, CLOSE_LIST, OPEN, CLOSE] =
  Array.from('\t\n\r ",:[\\]{}', (character) => character.charCodeAt(0));
/** Joined files have one in the middle too. */
const BYTE_ORDER_MARK = [0xef, 0xbb, 0xbf];
/** How every receipt that Rootseal writes on one line starts, and none of its own objects. */
const RECEIPT_START = new TextEncoder().encode('{"version"');

/** @param {number} byte */
const isBlank = (byte) => byte === SPACE || byte === TAB || byte === RETURN;

class Cursor {
  at = 0;
  line = 1;
  /** How much white space this line starts with, or -1 once it has had anything else. */
  indent = 0;

  /** @param {Uint8Array} bytes */
  constructor(bytes) {
    this.bytes = bytes;
  }

  advance() {
    const byte = this.bytes[this.at++];
    if (byte === LINE_FEED) this.line++;
    this.indent = byte === LINE_FEED ? 0 : this.indent >= 0 && isBlank(byte) ? this.indent + 1 : -1;
  }

  isAtReceipt() {
    return RECEIPT_START.every((byte, offset) => this.bytes[this.at + offset] === byte);
  }

  /** Passes the rest of a string. No JSON string holds a line feed, so a lost quote spoils one line only. */
  passString() {
    const { bytes } = this;
    let { at } = this;
    while (at < bytes.length && bytes[at] !== QUOTE && bytes[at] !== LINE_FEED) {
      at += bytes[at] === BACKSLASH && bytes[at + 1] !== LINE_FEED ? 2 : 1;
    }
    this.at = Math.min(at, bytes.length);
    if (at < bytes.length) this.advance();
  }

  /** @type {(inArray: boolean) => boolean} Says whether the entry ended before the file did. */
  passEntry(inArray) {
    const { bytes, at: start } = this;
    const isObject = bytes[start] === OPEN;
    const indent = Math.max(this.indent, 0);
    for (let depth = 0, last = 0; this.at < bytes.length; ) {
      const byte = bytes[this.at];
      if (this.at > start) {
        // A receipt's own objects follow their keys or are indented deeper, so this brace starts the next receipt.
        if (byte === OPEN && this.indent >= 0 && (!isObject || (this.indent <= indent && (last !== COLON || this.isAtReceipt())))) return true;
        if (inArray && depth === 0 && (byte === COMMA || byte === CLOSE_LIST)) return true;
      }
      this.advance();
      if (!isBlank(byte) && byte !== LINE_FEED) last = byte;
      if (byte === QUOTE) this.passString();
      else if (byte === OPEN || byte === OPEN_LIST) depth++;
      else if (byte === CLOSE || byte === CLOSE_LIST) depth = Math.max(depth - 1, 0);
      if (isObject && depth === 0) return true;
    }
    return false;
  }
}

/**
 * The entries of one JSON document, of JSON Lines or of a JSON array. A run of lines that are not objects is one entry.
 * @param {Uint8Array} bytes UTF-8.
 * @returns {Generator<Piece>}
 */
export function* split(bytes) {
  const cursor = new Cursor(bytes);
  let inArray = false;
  while (cursor.at < bytes.length) {
    const { at, line } = cursor;
    const byte = bytes[at];
    if (byte === (inArray ? CLOSE_LIST : OPEN_LIST)) {
      inArray = !inArray;
      cursor.advance();
    } else if (isBlank(byte) || byte === LINE_FEED || BYTE_ORDER_MARK.includes(byte) || (inArray && byte === COMMA)) {
      cursor.advance();
    } else {
      // An entry that is cut short is damaged, which says enough of its array.
      if (!cursor.passEntry(inArray)) inArray = false;
      yield { line, end: cursor.at, bytes: bytes.subarray(at, cursor.at) };
    }
  }
  if (inArray) yield { line: cursor.line, end: bytes.length };
}
