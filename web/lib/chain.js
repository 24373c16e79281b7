// The chain's verdict on a receipt that holds together.

import { asHex } from "./bytes.js";
import { NodeError, Refusal, garbled, quantity, toQuantity } from "./node.js";
import { leafOf } from "./proof.js";
import { Registry } from "./registry.js";

/** @import { Block, ChainNode, Confirmations } from "./node.js" */
/** @import { Claim, SingleClaim, SingleReceipt, TreeClaim, TreeReceipt } from "./receipt.js" */
/** @import { Standing } from "./registry.js" */
/** @import { Verdict } from "./verify.js" */
/** @typedef {{ node: ChainNode, head: Block, confirmed: () => Promise<Block | undefined> }} View */

export const SANDBOX_CHAIN_ID = 0x7365616cn;
/** Seconds by which a current node's head may differ from our clock. */
const CLOCK_SLACK = 600n;

/**
 * Whether `head` may be older than the block that a receipt claims.
 * This is all that the hints decide: they can put off a "no", and never make a "yes".
 * @param {Block} head
 * @param {Claim} claim
 */
function mayPrecede({ timestamp: head }, { chainId, timestamp: hint }) {
  // The sandbox has no peers to lag behind.
  if (chainId === SANDBOX_CHAIN_ID) return false;
  const now = BigInt(Math.floor(Date.now() / 1000));
  if (hint !== undefined && hint <= (now > head ? now : head) + CLOCK_SLACK) return head <= hint;
  // No time, or one that has not come yet: only a stale head is in doubt.
  return head + CLOCK_SLACK < now;
}

/**
 * Pins the node's newest block, so that all answers are of one moment.
 * @type {(node: ChainNode, confirmations: Confirmations) => Promise<View>}
 */
export async function pin(node, confirmations) {
  const head = await node.knownBlock("latest");
  /** @type {Promise<Block | undefined> | undefined} */
  let confirmed;
  return { node, head, confirmed: () => (confirmed ??= node.confirmedBlock(head, confirmations)) };
}

/** @type {(claim: Claim, served: bigint) => Verdict | undefined} */
export const refuseChain = ({ chainId }, served) =>
  chainId === served ? undefined : { status: "wrong_chain", cause: `the receipt names chain ${chainId}, and the node serves ${served}` };

/**
 * The verdict for a node's failure. Any other error is thrown again.
 * @type {(error: unknown) => Verdict}
 */
export function outage(error) {
  if (error instanceof NodeError) return { status: "unreachable", cause: error.message };
  throw error;
}

/**
 * The verdict that follows from what the registry says of a claim.
 * @type {(view: View, registry: Registry, claim: TreeClaim, standing: Standing) => Promise<Verdict>}
 */
export async function judgeStanding({ head, confirmed }, registry, claim, { status, anchor }) {
  if (status === "unknown") {
    const isBehind =
      mayPrecede(head, claim) && (claim.sequence === undefined || claim.sequence > (await registry.anchorCount(head)));
    return { status: isBehind ? "node_behind" : "not_anchored" };
  }
  if (status !== "valid") return { status, anchor };
  const block = await confirmed();
  const isConfirmed = block && (block.number === head.number || (await registry.wasAnchoredBy(anchor, block)));
  return { status: isConfirmed ? "valid" : "unconfirmed", anchor };
}

/** @type {(view: View, receipt: TreeReceipt) => Promise<Verdict>} */
export async function judgeTree(view, receipt) {
  const registry = new Registry(view.node, receipt.anchor);
  return judgeStanding(view, registry, receipt.anchor, await registry.check(leafOf(receipt), receipt.proof, view.head));
}

/**
 * A mined transaction and its block: by its hash, or else in the hinted block, as nodes drop old indexes.
 * @param {ChainNode} node
 * @param {SingleClaim} claim
 * @param {Block} head
 */
async function minedTransaction(node, { transaction: hash, block }, head) {
  /** @param {any} found */
  const isWanted = (found) => asHex(found?.hash, 32) === hash;
  const method = "eth_getTransactionByHash";
  let refusal;
  try {
    const found = await node.request(method, hash);
    if (found !== null && !asHex(found.hash, 32)) throw garbled(method);
    if (isWanted(found) && found.blockNumber) return { found, number: quantity(found.blockNumber, method) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    refusal = error;
  }
  // Nodes refuse a number past int64, and a forged hint must not read as an outage.
  if (block !== undefined && block < 2n ** 63n) {
    const body = await node.request("eth_getBlockByNumber", toQuantity(block), true);
    // A node that has dropped its old blocks cannot say what was not in them.
    if (body === null && block <= head.number) throw new NodeError(`the node does not have block ${block}`);
    const all = body === null ? [] : body.transactions;
    if (!Array.isArray(all) || !all.every((each) => asHex(each?.hash, 32))) throw garbled("eth_getBlockByNumber");
    const found = all.find(isWanted);
    if (found) return { found, number: block };
  }
  if (refusal) throw refusal;
  return undefined;
}

/** @type {(view: View, receipt: SingleReceipt) => Promise<Verdict>} */
export async function judgeSingle({ node, head, confirmed }, { digest, anchor: claim }) {
  const mined = await minedTransaction(node, claim, head);
  if (!mined) {
    const isBehind = (claim.block === undefined || claim.block > head.number) && mayPrecede(head, claim);
    return { status: isBehind ? "node_behind" : "not_anchored" };
  }
  const { from, to, input } = mined.found;
  if (asHex(from, 20) !== claim.publisher || asHex(to, 20) !== claim.publisher || asHex(input, 32) !== digest) {
    return { status: "not_anchored" };
  }
  const { timestamp } = await node.knownBlock(mined.number);
  const block = await confirmed();
  const status = block && block.number >= mined.number ? "valid" : "unconfirmed";
  return { status, anchor: { sequence: 0n, timestamp, records: 1n } };
}
