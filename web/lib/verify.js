import { utf8 } from "./bytes.js";
import { SANDBOX_CHAIN_ID, judgeSingle, judgeTree, outage, pin, refuseChain } from "./chain.js";
import { keccak } from "./keccak.js";
import { ChainNode } from "./node.js";
import { Policy } from "./policy.js";
import { flawOf, leafOf, refusePath, walk } from "./proof.js";

/** @import { Receipt } from "./receipt.js" */
/**
 * @typedef {"valid" | "record_edited" | "proof_malformed" | "root_mismatch" | "not_anchored" | "wrong_chain"
 *   | "wrong_registry" | "wrong_publisher" | "revoked" | "disowned" | "unreadable" | "unconfirmed" | "node_behind"
 *   | "unreachable"} Status
 */
/**
 * @typedef {object} Verdict
 * @property {Status} status
 * @property {import("./registry.js").Anchor} [anchor] What the chain says. A single receipt's has sequence 0.
 * @property {string} [cause] Details for a person to read.
 */
/**
 * What the user accepts. None of it may come from the receipt.
 * @typedef {object} Trust
 * @property {string} [rpc] The node to believe. Without one, a receipt that holds together is `unreachable`.
 * @property {string} [registry] A registry to accept besides the standard one.
 * @property {string} [publisher] The only publisher to accept: an address, or a domain whose site states its addresses.
 * @property {import("./node.js").Confirmations} [confirmations] How deep the anchor must be; 1 by default.
 */

/**
 * Whether a receipt is from the sandbox, and so proves nothing to others.
 * @param {Receipt} receipt
 */
export const isSandbox = (receipt) => receipt.anchor.chainId === SANDBOX_CHAIN_ID;

/**
 * The hashes from a receipt's leaf to the root that they lead to. A single receipt or a malformed proof has none.
 * @param {Receipt} receipt
 */
export const pathOf = (receipt) =>
  receipt.kind === "tree" && !flawOf(receipt.proof) ? walk(leafOf(receipt), receipt.proof) : undefined;

/**
 * Judges a receipt from `parseReceipt`. It throws only if `trust` is not well formed.
 * @param {Receipt} receipt
 * @param {Trust} [trust]
 * @returns {Promise<Verdict & { voucher?: import("./statement.js").Voucher }>}
 */
export async function verify(receipt, trust = {}) {
  const policy = new Policy(trust);
  if (receipt.record !== undefined && keccak(utf8(receipt.record)) !== receipt.digest) return { status: "record_edited" };
  const refusal = receipt.kind === "tree" && refusePath(leafOf(receipt), receipt.proof, receipt.anchor.root);
  if (refusal) return refusal;
  const voucher = await policy.askSite();
  const verdict = policy.refuse(receipt.anchor) ?? (await askChain(new ChainNode(trust.rpc), receipt, policy).catch(outage));
  return voucher ? { ...verdict, voucher } : verdict;
}

/** @type {(node: ChainNode, receipt: Receipt, policy: Policy) => Promise<Verdict>} */
async function askChain(node, receipt, { confirmations }) {
  const refusal = refuseChain(receipt.anchor, await node.chainId());
  if (refusal) return refusal;
  const view = await pin(node, confirmations);
  return receipt.kind === "tree" ? judgeTree(view, receipt) : judgeSingle(view, receipt);
}
