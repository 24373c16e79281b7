import { Answers } from "./answers.js";
import { SANDBOX_CHAIN_ID } from "./chain.js";
import { leafOf } from "./item.js";
import { Pace } from "./pace.js";
import { Policy } from "./policy.js";
import { flawOf, walk } from "./proof.js";
import { parseReceipt } from "./receipt.js";
import { itemOf } from "./receipts.js";
import { ReceiptError } from "./schema.js";

/** @import { Receipt } from "./receipt.js" */
/**
 * @typedef {"valid" | "record_edited" | "proof_malformed" | "root_mismatch" | "not_anchored" | "wrong_chain"
 *   | "wrong_registry" | "wrong_publisher" | "revoked" | "disowned" | "unreadable" | "unconfirmed" | "node_behind"
 *   | "unreachable" | "pending"} Status
 */
/**
 * @typedef {object} Verdict
 * @property {Status} status
 * @property {import("./registry.js").Anchor} [anchor] What the chain says. A single receipt's has sequence 0.
 * @property {import("./chain.js").Reading} [block] The node's newest block, if the verdict is the node's.
 * @property {string} [cause] Details for a person to read.
 */
/**
 * What the user accepts. None of it may come from the receipt.
 * @typedef {object} Trust
 * @property {string | URL | (string | URL)[]} [rpc] The node to believe, or several to ask in turn. Without one, a receipt that holds together is `unreachable`.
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
  receipt.kind !== "single" && !flawOf(receipt.proof) ? walk(leafOf(receipt), receipt.proof) : undefined;

/**
 * Judges one receipt, in any form that `parseReceipt` takes or gives. It throws only if an argument is not of its type.
 * @param {import("./receipt.js").ReceiptInput} input
 * @param {Trust} [trust]
 * @returns {Promise<Verdict & { voucher?: import("./statement.js").Voucher, unproved?: ("stream" | "index")[], hiddenFields?: number }>}
 */
export async function verify(input, trust = {}) {
  const policy = new Policy(trust);
  const pace = new Pace("chain", {});
  let receipt;
  try {
    receipt = parseReceipt(input);
  } catch (error) {
    if (error instanceof ReceiptError) return { status: error.status, cause: error.message };
    throw error;
  }
  const item = await itemOf(receipt, 1, pace);
  if (item.refusal) return item.refusal;
  const voucher = await policy.askSite();
  const answers = new Answers(policy, pace);
  await answers.ask([item.question]);
  const { unproved, hiddenFields } = item.entry;
  return { ...answers.verdictOf(item.question), ...(voucher && { voucher }), ...(unproved && { unproved }), ...(hiddenFields !== undefined && { hiddenFields }) };
}
