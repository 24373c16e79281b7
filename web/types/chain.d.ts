// Written by `npm run types`. Do not edit.
export function pin(node: ChainNode, confirmations: Confirmations): Promise<View>;
export function outage(error: unknown): Verdict;
export function judgeStanding(view: View, registry: Registry, claim: TreeClaim, standing: Standing): Promise<Verdict>;
export function judgeTree(view: View, receipt: TreeReceipt): Promise<Verdict>;
export function judgeSingle(view: View, receipt: SingleReceipt): Promise<Verdict>;
/** @import { Block, ChainNode, Confirmations } from "./node.js" */
/** @import { Claim, SingleClaim, SingleReceipt, TreeClaim, TreeReceipt } from "./receipt.js" */
/** @import { Standing } from "./registry.js" */
/** @import { Verdict } from "./verify.js" */
/** @typedef {{ node: ChainNode, head: Block, confirmed: () => Promise<Block | undefined> }} View */
export const SANDBOX_CHAIN_ID: 0x7365616cn;
/** @type {(claim: Claim, served: bigint) => Verdict | undefined} */
export const refuseChain: (claim: Claim, served: bigint) => Verdict | undefined;
export type View = {
    node: ChainNode;
    head: Block;
    confirmed: () => Promise<Block | undefined>;
};
import type { ChainNode } from "./node.js";
import type { Confirmations } from "./node.js";
import type { Verdict } from "./verify.js";
import { Registry } from "./registry.js";
import type { TreeClaim } from "./receipt.js";
import type { Standing } from "./registry.js";
import type { TreeReceipt } from "./receipt.js";
import type { SingleReceipt } from "./receipt.js";
import type { Claim } from "./receipt.js";
import type { Block } from "./node.js";
