// A record as a tree of salted fields, whose sealed root is the record's digest.

import { isOver, utf8 } from "./bytes.js";
import { JsonObject, canonicalText, parseCanonical } from "./json.js";
import { keccak } from "./keccak.js";
import { sealOf } from "./proof.js";

/** @import { Hex } from "./bytes.js" */
/** @import { Json } from "./json.js" */
/** @import { Proof } from "./proof.js" */
/** @typedef {{ path: string, value: string }} FieldText Both are canonical text. */
/** @typedef {FieldText & { salt: Hex, proof: Proof }} Field A disclosed field. Its proof has one level, and leads to the record's digest. */

export const MAX_FIELDS = 4096;
export const MAX_PATH_BYTES = 1024;

/** @type {(seed: Hex, number: number) => Hex} Number 0 is the record's own salt, and fields count from 1. */
export const saltOf = (seed, number) => `0x${keccak(seed, Uint8Array.of(0, 0, number >>> 8, number)).slice(2, 34)}`;

/** @param {FieldText & { salt: Hex }} field */
export const leafOfField = ({ path, value, salt }) => keccak(keccak(utf8(path)), keccak(utf8(value)), salt);

/** @type {(value: Json) => Iterable<[string | number, Json]> | undefined} Nothing, if it is a field's value. */
export function childrenOf(value) {
  if (value instanceof JsonObject) return value.entries.length ? value.entries : undefined;
  return Array.isArray(value) && value.length ? value.entries() : undefined;
}

/**
 * The fields of a text in its order. Nothing, if the text is not its own canonical form or is past a limit.
 * @type {(text: string) => FieldText[] | undefined}
 */
export function splitFields(text) {
  /** @type {FieldText[]} */
  const fields = [];
  /** @type {(value: Json, steps: string) => boolean} Says whether it stayed within the limits. */
  function collect(value, steps) {
    const path = `[${steps}]`;
    if (isOver(path, MAX_PATH_BYTES)) return false;
    const children = childrenOf(value);
    if (!children) return fields.push({ path, value: canonicalText(value) }) <= MAX_FIELDS;
    for (const [step, child] of children) if (!collect(child, `${steps}${steps && ","}${JSON.stringify(step)}`)) return false;
    return true;
  }
  const record = parseCanonical(text);
  return record !== undefined && collect(record, "") ? fields : undefined;
}

export class FieldTree {
  #salted;
  /** @type {Hex[][]} From the leaves upward. */
  #layers = [];

  /**
   * @param {FieldText[]} fields
   * @param {Hex} seed
   */
  constructor(fields, seed) {
    this.#salted = fields.map(({ path, value }, at) => ({ path, value, salt: saltOf(seed, at + 1) }));
    let layer = this.#salted.map(leafOfField);
    while (layer.length > 1) {
      const below = layer;
      this.#layers.push(below);
      layer = Array.from({ length: Math.ceil(below.length / 2) }, (_, at) => keccak(below[2 * at], below[2 * at + 1] ?? below[2 * at]));
    }
    this.digest = sealOf(layer[0], fields.length, 0);
  }

  /** @returns {Field[]} */
  disclose() {
    return this.#salted.map((field, position) => {
      // The last node of an odd layer is its own sibling.
      const siblings = this.#layers.map((layer, height) => layer[(position >> height) ^ 1] ?? layer[position >> height]);
      return { ...field, proof: { index: [2 * position + 1], sizes: [this.#salted.length], siblings } };
    });
  }
}
