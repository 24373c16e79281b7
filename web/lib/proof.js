import { keccak } from "./keccak.js";

/** @import { Hex } from "./bytes.js" */
/** @typedef {{ index: number[], sizes: number[], siblings: Hex[] }} Proof */
/** @typedef {{ sibling: Hex, side: "left" | "right" }} Step The sibling, and the side that it is on. */
/** @typedef {{ position: number, size: number, steps: Step[], seal: Hex }} Level */
/** @typedef {{ leaf: Hex, levels: Level[], root: Hex }} Path Its levels go from the leaf upward. */

const MAX_LEVELS = 8;
const MAX_SIZE = 2 ** 31;

/** @param {number[]} index */
export const isIndex = (index) => index.length >= 1 && index.length <= MAX_LEVELS && index.every((n) => n % 2 === 1);

/** @param {number} size */
export const heightOf = (size) => 32 - Math.clz32(size - 1);

/** @type {(root: Hex, size: number, tier: number) => Hex} */
export const sealOf = (root, size, tier) => keccak(root, Uint8Array.of(size >>> 24, size >>> 16, size >>> 8, size, tier));

/**
 * Why a proof leads to no root, if that is so.
 * @param {Proof} proof
 */
export function flawOf({ index, sizes, siblings }) {
  if (index.length !== sizes.length) return "`index` and `sizes` differ in length";
  if (!isIndex(index)) return `the index is not 1 to ${MAX_LEVELS} odd numbers`;
  if (sizes.some((size) => size > MAX_SIZE)) return "a size is over 2^31";
  if (sizes.some((size, level) => index[level] >>> 1 >= size)) return "the index is past the end of its tree";
  const needed = sizes.reduce((sum, size) => sum + heightOf(size), 0);
  return siblings.length === needed ? undefined : `it has ${siblings.length} siblings, and needs ${needed}`;
}

/**
 * Runs a proof that has no flaw.
 * @param {Hex} leaf
 * @param {Proof} proof
 * @param {number} [firstTier] 1 if `leaf` is a segment's seal.
 * @returns {Path}
 */
export function walk(leaf, { index, sizes, siblings }, firstTier = 0) {
  const levels = [];
  let hash = leaf;
  let used = 0;
  for (let tier = 0; tier < sizes.length; tier++) {
    const size = sizes[sizes.length - 1 - tier];
    const position = index[sizes.length - 1 - tier] >>> 1;
    /** @type {Step[]} */
    const steps = [];
    for (let height = 0; height < heightOf(size); height++) {
      const sibling = siblings[used++];
      const side = (position >>> height) & 1 ? "left" : "right";
      hash = side === "left" ? keccak(sibling, hash) : keccak(hash, sibling);
      steps.push({ sibling, side });
    }
    hash = sealOf(hash, size, firstTier + tier);
    levels.push({ position, size, steps, seal: hash });
  }
  return { leaf, levels, root: hash };
}

/**
 * Why a proof does not lead from `leaf` to `root`, if that is so.
 * @param {Hex} leaf
 * @param {Proof} proof
 * @param {Hex} root
 * @param {number} [firstTier]
 * @returns {{ status: "proof_malformed" | "root_mismatch", cause?: string } | undefined}
 */
export function refusePath(leaf, proof, root, firstTier) {
  const cause = flawOf(proof);
  if (cause) return { status: "proof_malformed", cause };
  return walk(leaf, proof, firstTier).root === root ? undefined : { status: "root_mismatch" };
}
