// SHA-256 (FIPS 180-4) of bytes that arrive in parts. `crypto.subtle` takes only a whole buffer, and a page on plain HTTP lacks it.

import { toHex } from "./bytes.js";

const BLOCK_BYTES = 64;

/** @type {(count: number, root: (prime: number) => number) => Int32Array} The first 32 bits after the point, of the first primes' roots. */
function rootsOfPrimes(count, root) {
  /** @type {number[]} */
  const primes = [];
  for (let number = 2; primes.length < count; number++) if (primes.every((prime) => number % prime)) primes.push(number);
  return Int32Array.from(primes, (prime) => (root(prime) % 1) * 2 ** 32);
}

const FIRST_STATE = rootsOfPrimes(8, Math.sqrt);
const ROUND_CONSTANTS = rootsOfPrimes(64, Math.cbrt);
const schedule = new Int32Array(64);

/** @type {(word: number, bits: number) => number} */
const rotate = (word, bits) => (word >>> bits) | (word << (32 - bits));

/** @type {(state: Int32Array, block: DataView) => void} */
function compress(state, block) {
  for (let at = 0; at < 16; at++) schedule[at] = block.getInt32(4 * at);
  for (let at = 16; at < 64; at++) {
    const x = schedule[at - 15], y = schedule[at - 2];
    schedule[at] = schedule[at - 16] + (rotate(x, 7) ^ rotate(x, 18) ^ (x >>> 3)) + schedule[at - 7] + (rotate(y, 17) ^ rotate(y, 19) ^ (y >>> 10));
  }
  let a = state[0], b = state[1], c = state[2], d = state[3], e = state[4], f = state[5], g = state[6], h = state[7];
  for (let at = 0; at < 64; at++) {
    const first = (h + (rotate(e, 6) ^ rotate(e, 11) ^ rotate(e, 25)) + ((e & f) ^ (~e & g)) + ROUND_CONSTANTS[at] + schedule[at]) | 0;
    const second = ((rotate(a, 2) ^ rotate(a, 13) ^ rotate(a, 22)) + ((a & b) ^ (a & c) ^ (b & c))) | 0;
    h = g; g = f; f = e; e = (d + first) | 0;
    d = c; c = b; b = a; a = (first + second) | 0;
  }
  state[0] += a; state[1] += b; state[2] += c; state[3] += d;
  state[4] += e; state[5] += f; state[6] += g; state[7] += h;
}

/** @param {Uint8Array} bytes */
const viewOf = (bytes) => new DataView(bytes.buffer);

export class Sha256 {
  #state = FIRST_STATE.slice();
  #block = new Uint8Array(BLOCK_BYTES);
  #length = 0;

  /** @param {Uint8Array} bytes */
  update(bytes) {
    const view = viewOf(this.#block);
    for (let at = 0; at < bytes.length; ) {
      const filled = this.#length % BLOCK_BYTES;
      const part = bytes.subarray(at, at + BLOCK_BYTES - filled);
      this.#block.set(part, filled);
      at += part.length;
      this.#length += part.length;
      if (filled + part.length === BLOCK_BYTES) compress(this.#state, view);
    }
    return this;
  }

  /** The hash of all parts. Nothing can be added after it. */
  digest() {
    // A one bit, zeros, and the number of bits in the last eight bytes of a block.
    const padding = new Uint8Array(BLOCK_BYTES - ((this.#length + 8) % BLOCK_BYTES) + 8);
    padding[0] = 0x80;
    viewOf(padding).setBigUint64(padding.length - 8, 8n * BigInt(this.#length));
    this.update(padding);
    const hash = new Uint8Array(32);
    for (const [at, word] of this.#state.entries()) viewOf(hash).setInt32(4 * at, word);
    return toHex(hash);
  }
}
