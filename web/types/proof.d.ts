// Written by `npm run types`. Do not edit.
/**
 * Why a proof leads to no root, if that is so.
 * @param {Proof} proof
 */
export function flawOf({ index, sizes, siblings }: Proof): string | undefined;
/**
 * Runs a proof that has no flaw.
 * @param {Hex} leaf
 * @param {Proof} proof
 * @param {number} [firstTier] 1 if `leaf` is a segment's seal.
 * @returns {Path}
 */
export function walk(leaf: Hex, { index, sizes, siblings }: Proof, firstTier?: number): Path;
/**
 * Why a proof does not lead from `leaf` to `root`, if that is so.
 * @param {Hex} leaf
 * @param {Proof} proof
 * @param {Hex} root
 * @param {number} [firstTier]
 * @returns {{ status: "proof_malformed" | "root_mismatch", cause?: string } | undefined}
 */
export function refusePath(leaf: Hex, proof: Proof, root: Hex, firstTier?: number): {
    status: "proof_malformed" | "root_mismatch";
    cause?: string;
} | undefined;
export function isIndex(index: number[]): boolean;
export function heightOf(size: number): number;
/** @type {(root: Hex, size: number, tier: number) => Hex} */
export const sealOf: (root: Hex, size: number, tier: number) => Hex;
export type Proof = {
    index: number[];
    sizes: number[];
    siblings: Hex[];
};
/**
 * The sibling, and the side that it is on.
 */
export type Step = {
    sibling: Hex;
    side: "left" | "right";
};
export type Level = {
    position: number;
    size: number;
    steps: Step[];
    seal: Hex;
};
/**
 * Its levels go from the leaf upward.
 */
export type Path = {
    leaf: Hex;
    levels: Level[];
    root: Hex;
};
import type { Hex } from "./bytes.js";
