// The chain's verdict on a receipt that holds together.

import { asHex } from "./bytes.js";
import { NodeError, Refusal, garbled, quantity, toQuantity } from "./node.js";
import { leafOf } from "./proof.js";
import { Registry } from "./registry.js";

/** @import { Block, ChainNode, Confirmations } from "./node.js" */
/** @import { Claim, SingleClaim, SingleReceipt, TreeReceipt } from "./receipt.js" */
/** @import { Verdict } from "./verify.js" */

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

/** @type {(node: ChainNode, receipt: TreeReceipt, confirmations: Confirmations) => Promise<Verdict>} */
export async function judgeTree(node, receipt, confirmations) {
  const claim = receipt.anchor;
  const registry = new Registry(node, claim);
  const head = await node.knownBlock("latest");
  const { status, anchor } = await registry.check(leafOf(receipt), receipt.proof, head);
  if (status === "unknown") {
    const isBehind =
      mayPrecede(head, claim) && (claim.sequence === undefined || claim.sequence > (await registry.anchorCount(head)));
    return { status: isBehind ? "node_behind" : "not_anchored" };
  }
  if (status !== "valid") return { status, anchor };
  const block = await node.confirmedBlock(head, confirmations);
  const isConfirmed = block && (block.number === head.number || (await registry.wasAnchoredBy(claim.root, anchor, block)));
  return { status: isConfirmed ? "valid" : "unconfirmed", anchor };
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

/** @type {(node: ChainNode, receipt: SingleReceipt, confirmations: Confirmations) => Promise<Verdict>} */
export async function judgeSingle(node, { digest, anchor: claim }, confirmations) {
  const head = await node.knownBlock("latest");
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
  const block = await node.confirmedBlock(head, confirmations);
  const status = block && block.number >= mined.number ? "valid" : "unconfirmed";
  return { status, anchor: { sequence: 0n, timestamp, records: 1n } };
}
