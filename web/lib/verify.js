import { asHex, utf8 } from "./bytes.js";
import { SANDBOX_CHAIN_ID, judgeSingle, judgeTree } from "./chain.js";
import { keccak } from "./keccak.js";
import { ChainNode, NodeError } from "./node.js";
import { flawOf, leafOf, walk } from "./proof.js";
import { STANDARD_REGISTRY } from "./registry.js";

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
 * @property {string} [publisher] The only publisher to accept.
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

/** @type {(receipt: Receipt, registry?: string, publisher?: string) => Verdict | undefined} */
function refuseOffline(receipt, registry, publisher) {
  if (receipt.record !== undefined && keccak(utf8(receipt.record)) !== receipt.digest) return { status: "record_edited" };
  if (receipt.kind === "tree") {
    const path = pathOf(receipt);
    if (!path) return { status: "proof_malformed", cause: flawOf(receipt.proof) };
    if (path.root !== receipt.anchor.root) return { status: "root_mismatch" };
    if (![STANDARD_REGISTRY, registry].includes(receipt.anchor.registry)) return { status: "wrong_registry" };
  }
  return publisher && publisher !== receipt.anchor.publisher ? { status: "wrong_publisher" } : undefined;
}

/** @type {(name: string, value: string | undefined) => string | undefined} */
function address(name, value) {
  const hex = asHex(value, 20);
  if (value !== undefined && !hex) throw new TypeError(`${name} must be 0x and 40 hex digits`);
  return hex;
}

/**
 * Judges a receipt from `parseReceipt`. It throws only if `trust` is not well formed.
 * @param {Receipt} receipt
 * @param {Trust} [trust]
 * @returns {Promise<Verdict>}
 */
export async function verify(receipt, { rpc, registry, publisher, confirmations = 1 } = {}) {
  if (confirmations !== "finalized" && !(Number.isSafeInteger(confirmations) && confirmations >= 1)) {
    throw new TypeError('confirmations must be a number of blocks, 1 or more, or "finalized"');
  }
  const refusal = refuseOffline(receipt, address("registry", registry), address("publisher", publisher));
  if (refusal) return refusal;
  const node = new ChainNode(rpc);
  try {
    const chainId = await node.chainId();
    if (chainId !== receipt.anchor.chainId) {
      return { status: "wrong_chain", cause: `the receipt names chain ${receipt.anchor.chainId}, and the node serves ${chainId}` };
    }
    if (receipt.kind === "tree") return await judgeTree(node, receipt, confirmations);
    return await judgeSingle(node, receipt, confirmations);
  } catch (error) {
    if (error instanceof NodeError) return { status: "unreachable", cause: error.message };
    throw error;
  }
}
