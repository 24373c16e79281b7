// Keccak-256 as in the EVM.

import { permute } from "./permute.js";

/** @import { Hex } from "./bytes.js" */

const RATE = 136;
const DIGITS = Array.from("0123456789abcdef", (digit) => digit.charCodeAt(0));
/** The characters of the last hash. A string made in one step takes far less memory than one joined from pairs. */
const characters = Array.from("0x".padEnd(66), (character) => character.charCodeAt(0));

/** @param {number} code Of a hex digit, in either case. */
const nibble = (code) => (code & 15) + 9 * (code >> 6);

/**
 * Adds bytes to a state whose block has `filled` bytes, and says how many it has then.
 * @type {(state: Int32Array, filled: number, bytes: Uint8Array) => number}
 */
function absorb(state, filled, bytes) {
  for (let at = 0; at < bytes.length; ) {
    if ((filled & 3) === 0 && at + 4 <= bytes.length) {
      state[filled >> 2] ^= bytes[at] | (bytes[at + 1] << 8) | (bytes[at + 2] << 16) | (bytes[at + 3] << 24);
      at += 4;
      filled += 4;
    } else {
      state[filled >> 2] ^= bytes[at++] << (8 * (filled++ & 3));
    }
    if (filled === RATE) {
      permute(state);
      filled = 0;
    }
  }
  return filled;
}

/** @type {(state: Int32Array, filled: number, hex: Hex) => number} */
function absorbHex(state, filled, hex) {
  for (let at = 2; at < hex.length; at += 2) {
    state[filled >> 2] ^= ((nibble(hex.charCodeAt(at)) << 4) | nibble(hex.charCodeAt(at + 1))) << (8 * (filled & 3));
    if (++filled === RATE) {
      permute(state);
      filled = 0;
    }
  }
  return filled;
}

/** @type {(state: Int32Array, filled: number) => Hex} */
function squeeze(state, filled) {
  state[filled >> 2] ^= 1 << (8 * (filled & 3));
  state[RATE / 4 - 1] ^= 1 << 31;
  permute(state);
  for (let at = 0; at < 32; at++) {
    const byte = state[at >> 2] >>> (8 * (at & 3));
    characters[2 * at + 2] = DIGITS[(byte >> 4) & 15];
    characters[2 * at + 3] = DIGITS[byte & 15];
  }
  return /** @type {Hex} */ (String.fromCharCode.apply(null, characters));
}

/** Hashes bytes that arrive in parts. */
export class Keccak {
  #state = new Int32Array(50);
  #filled = 0;

  /** @param {Uint8Array} bytes */
  update(bytes) {
    this.#filled = absorb(this.#state, this.#filled, bytes);
    return this;
  }

  /** The hash of all parts so far. */
  digest() {
    return squeeze(this.#state.slice(), this.#filled);
  }
}

/** A new typed array would cost as much as a short hash. */
const scratch = new Int32Array(50);

/**
 * The hash of the parts, one after another.
 * @param {...(Uint8Array | Hex)} parts
 */
export function keccak(...parts) {
  scratch.fill(0);
  let filled = 0;
  for (const part of parts) filled = typeof part === "string" ? absorbHex(scratch, filled, part) : absorb(scratch, filled, part);
  return squeeze(scratch, filled);
}
