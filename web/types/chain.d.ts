// Written by `npm run types`. Do not edit.
export function judgeTree(node: ChainNode, receipt: TreeReceipt, confirmations: Confirmations): Promise<Verdict>;
export function judgeSingle(node: ChainNode, receipt: SingleReceipt, confirmations: Confirmations): Promise<Verdict>;
/** @import { Block, ChainNode, Confirmations } from "./node.js" */
/** @import { Claim, SingleClaim, SingleReceipt, TreeReceipt } from "./receipt.js" */
/** @import { Verdict } from "./verify.js" */
export const SANDBOX_CHAIN_ID: 0x7365616cn;
import type { ChainNode } from "./node.js";
import type { TreeReceipt } from "./receipt.js";
import type { Confirmations } from "./node.js";
import type { Verdict } from "./verify.js";
import type { SingleReceipt } from "./receipt.js";
