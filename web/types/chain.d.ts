// Written by `npm run types`. Do not edit.
export function pin(node: ChainNode, confirmations: Confirmations): Promise<View>;
export function outage(error: unknown): Verdict;
export function judgeStanding(view: View, registry: Registry, claim: TreeClaim, standing: Standing): Promise<Verdict>;
export function judgeSingle(view: View, receipt: SingleReceipt): Promise<Verdict>;
/** @import { Block, ChainNode, Confirmations } from "./node.js" */
/** @import { Claim, SingleClaim, SingleReceipt, TreeClaim } from "./receipt.js" */
/** @import { Registry, Standing } from "./registry.js" */
/** @import { Verdict } from "./verify.js" */
/** @typedef {{ node: ChainNode, head: Block, confirmed: () => Promise<Block | undefined> }} View */
/** @typedef {{ number: bigint, timestamp: bigint, stale: boolean }} Reading The block that a verdict is as of. If `stale`, a later revocation would not show. */
export const SANDBOX_CHAIN_ID: 0x7365616cn;
/** @type {(head: Block, chainId: bigint) => Reading} */
export const readingOf: (head: Block, chainId: bigint) => Reading;
/** @type {(claim: Claim, served: bigint) => Verdict | undefined} */
export const refuseChain: (claim: Claim, served: bigint) => Verdict | undefined;
export type View = {
    node: ChainNode;
    head: Block;
    confirmed: () => Promise<Block | undefined>;
};
/**
 * The block that a verdict is as of. If `stale`, a later revocation would not show.
 */
export type Reading = {
    number: bigint;
    timestamp: bigint;
    stale: boolean;
};
import type { ChainNode } from "./node.js";
import type { Confirmations } from "./node.js";
import type { Verdict } from "./verify.js";
import type { Registry } from "./registry.js";
import type { TreeClaim } from "./receipt.js";
import type { Standing } from "./registry.js";
import type { SingleReceipt } from "./receipt.js";
import type { Block } from "./node.js";
import type { Claim } from "./receipt.js";
