// The chain's verdict on a receipt that holds together.

import { asHex } from "./bytes.js";
import { Forgotten, NodeError, Refusal, garbled, quantity, toQuantity } from "./node.js";

/** @import { Block, ChainNode, Confirmations } from "./node.js" */
/** @import { Claim, SingleClaim, SingleReceipt, TreeClaim } from "./receipt.js" */
/** @import { Registry, Standing } from "./registry.js" */
/** @import { Verdict } from "./verify.js" */
/** @typedef {{ node: ChainNode, head: Block, confirmed: () => Promise<Block | undefined> }} View */
/** @typedef {{ number: bigint, timestamp: bigint, stale: boolean }} Reading The block that a verdict is as of. If `stale`, a later revocation would not show. */

export const SANDBOX_CHAIN_ID = 0x7365616cn;
/** Seconds by which a current node's head may differ from our clock. */
const CLOCK_SLACK = 600n;
/** Seconds after which a head is old. */
const STALE_AFTER = 3600n;
/** The `transactionsRoot` of a block without transactions. */
const EMPTY_TRIE = "0x56e81f171bcc55a6ff8345e692c0f86e5b48e01b996cadc001622fb5e363b421";

const clock = () => BigInt(Math.floor(Date.now() / 1000));

/** @type {(head: Block, chainId: bigint) => Reading} */
export const readingOf = ({ number, timestamp }, chainId) => ({ number, timestamp, stale: chainId !== SANDBOX_CHAIN_ID && timestamp + STALE_AFTER < clock() });

/**
 * The verdict if `head` may be older than the block that a receipt claims.
 * This is all that the hints decide: they can put off a "no", and never make a "yes".
 * @type {(head: Block, claim: Claim) => Verdict | undefined}
 */
function doubtAbout({ timestamp: head }, { chainId, timestamp: hint }) {
  // The sandbox has no peers to lag behind.
  if (chainId === SANDBOX_CHAIN_ID) return undefined;
  // Even a fresh head may be one block short.
  if (hint === undefined) return { status: "node_behind", cause: "the receipt has no time, so the node may be behind or the receipt false" };
  const now = clock();
  // If the time has not come yet, only a head that is not recent is in doubt.
  const isEarly = hint <= (now > head ? now : head) + CLOCK_SLACK ? head <= hint : head + CLOCK_SLACK < now;
  return isEarly ? { status: "node_behind" } : undefined;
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
    const doubt = doubtAbout(head, claim);
    if (doubt && (claim.sequence === undefined || claim.sequence > (await registry.anchorCount(head)))) return doubt;
    // A node that has lost its state shows no code either.
    const isAbsent = claim.chainId !== SANDBOX_CHAIN_ID && registry.absentAt.has(head.number);
    return isAbsent ? { status: "unreachable", cause: `the node shows no registry at ${claim.registry}` } : { status: "not_anchored" };
  }
  if (status !== "valid") return { status, anchor };
  const block = await confirmed();
  const isConfirmed = block && (block.number === head.number || (await registry.wasAnchoredBy(anchor, block)));
  return { status: isConfirmed ? "valid" : "unconfirmed", anchor };
}

/**
 * A block's transactions, or nothing if the node lacks the block or has dropped its body.
 * @type {(node: ChainNode, number: bigint) => Promise<any[] | undefined>}
 */
async function transactionsIn(node, number) {
  const method = "eth_getBlockByNumber";
  const body = await node.request(method, toQuantity(number), true);
  if (body === null) return undefined;
  const { transactions: all, transactionsRoot: root } = body;
  if (quantity(body.number, method) !== number || !Array.isArray(all) || !all.every((each) => asHex(each?.hash, 32))) throw garbled(method);
  return !all.length && asHex(root, 32) !== EMPTY_TRIE ? undefined : all;
}

/**
 * A mined transaction and its block: by its hash, or else in the hinted block, as nodes drop old indexes.
 * Otherwise the verdict, unless the node may only have forgotten it.
 * @type {(node: ChainNode, claim: SingleClaim, head: Block) => Promise<{ found: any, number: bigint } | Verdict>}
 */
async function minedTransaction(node, claim, head) {
  const { transaction: hash, block } = claim;
  /** @param {any} found */
  const isWanted = (found) => asHex(found?.hash, 32) === hash;
  const method = "eth_getTransactionByHash";
  let refusal, known;
  try {
    known = await node.request(method, hash);
    if (known !== null && !asHex(known.hash, 32)) throw garbled(method);
    if (isWanted(known) && (known.blockNumber ?? null) !== null) return { found: known, number: quantity(known.blockNumber, method) };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    refusal = error;
  }
  const all = block !== undefined && block <= head.number ? await transactionsIn(node, block) : undefined;
  const found = all?.find(isWanted);
  if (found && block !== undefined) return { found, number: block };
  if (refusal) throw refusal;
  if (isWanted(known)) return { status: "node_behind", cause: "the node has the transaction, but in no block yet" };
  if (claim.chainId === SANDBOX_CHAIN_ID) return { status: "not_anchored" };
  if (block !== undefined && block <= head.number) {
    if (!all) throw new Forgotten(`the node does not have the transactions of block ${block}`);
    return { status: "not_anchored" };
  }
  const doubt = doubtAbout(head, claim);
  if (block !== undefined) return doubt ?? { status: "not_anchored" };
  if (doubt && claim.timestamp !== undefined) return doubt;
  throw new Forgotten("the node does not know the transaction, but it may have dropped old ones");
}

/** @type {(view: View, receipt: SingleReceipt) => Promise<Verdict>} */
export async function judgeSingle({ node, head, confirmed }, { digest, anchor: claim }) {
  const mined = await minedTransaction(node, claim, head);
  if ("status" in mined) return mined;
  const { from, to, input, blockHash } = mined.found;
  const isData = typeof input === "string" && input.length % 2 === 0 && asHex(input, input.length / 2 - 1);
  if (!asHex(from, 20) || !isData || (to !== null && !asHex(to, 20))) throw garbled("the request for the transaction");
  if (asHex(from, 20) !== claim.publisher || asHex(to, 20) !== claim.publisher || asHex(input, 32) !== digest) {
    return { status: "not_anchored" };
  }
  const { timestamp, hash } = await node.knownBlock(mined.number);
  // After a reorg, an index may still point into a block that was dropped.
  if (asHex(blockHash, 32) !== hash) throw new Forgotten(`the node does not have the transaction in its block ${mined.number}`);
  const block = await confirmed();
  const status = block && block.number >= mined.number ? "valid" : "unconfirmed";
  return { status, anchor: { sequence: 0n, timestamp, records: 1n } };
}
