// Keccak-256 as in the EVM. Each 64-bit lane is two 32-bit words, low first.

import { fromHex, toHex } from "./bytes.js";

const RATE = 136;
const ROUNDS = 24;

// The tables follow from their definitions in FIPS 202, section 3.2.
const ROUND_CONSTANTS = new Int32Array(2 * ROUNDS);
for (let round = 0, register = 1; round < ROUNDS; round++) {
  for (let bit = 0; bit < 64; bit = 2 * bit + 1) {
    ROUND_CONSTANTS[2 * round + (bit >> 5)] |= (register & 1) << (bit & 31);
    register = ((register << 1) ^ ((register >> 7) * 0x71)) & 0xff;
  }
}
const ROTATION = new Uint8Array(25);
const DESTINATION = new Uint8Array(25);
for (let step = 0, x = 1, y = 0; step < 24; step++) {
  const lane = x + 5 * y;
  [x, y] = [y, (2 * x + 3 * y) % 5];
  ROTATION[lane] = (((step + 1) * (step + 2)) / 2) % 64;
  DESTINATION[lane] = x + 5 * y;
}

const parity = new Int32Array(10);
const moved = new Int32Array(50);

/** @param {Int32Array} state */
function permute(state) {
  for (let round = 0; round < ROUNDS; round++) {
    // θ
    for (let x = 0; x < 10; x++) parity[x] = state[x] ^ state[x + 10] ^ state[x + 20] ^ state[x + 30] ^ state[x + 40];
    for (let x = 0; x < 10; x++) {
      const right = (x + 2) % 10;
      const effect = parity[(x + 8) % 10] ^ ((parity[right] << 1) | (parity[right ^ 1] >>> 31));
      for (let word = x; word < 50; word += 10) state[word] ^= effect;
    }
    // ρ and π. Only the first lane turns by a multiple of 32.
    moved[0] = state[0];
    moved[1] = state[1];
    for (let lane = 1; lane < 25; lane++) {
      const swap = ROTATION[lane] >> 5;
      const bits = ROTATION[lane] & 31;
      const low = state[2 * lane + swap];
      const high = state[2 * lane + 1 - swap];
      moved[2 * DESTINATION[lane]] = (low << bits) | (high >>> (32 - bits));
      moved[2 * DESTINATION[lane] + 1] = (high << bits) | (low >>> (32 - bits));
    }
    // χ
    for (let row = 0; row < 50; row += 10) {
      for (let x = 0; x < 10; x++) {
        state[row + x] = moved[row + x] ^ (~moved[row + ((x + 2) % 10)] & moved[row + ((x + 4) % 10)]);
      }
    }
    // ι
    state[0] ^= ROUND_CONSTANTS[2 * round];
    state[1] ^= ROUND_CONSTANTS[2 * round + 1];
  }
}

/** Hashes bytes that arrive in parts. */
export class Keccak {
  #state = new Int32Array(50);
  #filled = 0;

  /** @param {Uint8Array} bytes */
  update(bytes) {
    const state = this.#state;
    let filled = this.#filled;
    for (let at = 0; at < bytes.length; at++) {
      state[filled >> 2] ^= bytes[at] << (8 * (filled & 3));
      if (++filled === RATE) {
        permute(state);
        filled = 0;
      }
    }
    this.#filled = filled;
    return this;
  }

  /** The hash of all parts so far. */
  digest() {
    const state = this.#state.slice();
    state[this.#filled >> 2] ^= 1 << (8 * (this.#filled & 3));
    state[RATE / 4 - 1] ^= 1 << 31;
    permute(state);
    return toHex(new Uint8Array(32).map((_, at) => state[at >> 2] >>> (8 * (at & 3))));
  }
}

/**
 * The hash of the parts, one after another.
 * @param {...(Uint8Array | import("./bytes.js").Hex)} parts
 */
export function keccak(...parts) {
  const hash = new Keccak();
  for (const part of parts) hash.update(typeof part === "string" ? fromHex(part) : part);
  return hash.digest();
}
