// Written by `npm run types`. Do not edit.
/**
 * Judges one receipt, in any form that `parseReceipt` takes or gives. It throws only if an argument is not of its type.
 * @param {import("./receipt.js").ReceiptInput} input
 * @param {Trust} [trust]
 * @returns {Promise<Verdict & { voucher?: import("./statement.js").Voucher, unproved?: ("stream" | "index")[], hiddenFields?: number }>}
 */
export function verify(input: import("./receipt.js").ReceiptInput, trust?: Trust): Promise<Verdict & {
    voucher?: import("./statement.js").Voucher;
    unproved?: ("stream" | "index")[];
    hiddenFields?: number;
}>;
export function isSandbox(receipt: Receipt): boolean;
export function pathOf(receipt: Receipt): import("./proof.js").Path | undefined;
export type Status = "valid" | "record_edited" | "proof_malformed" | "root_mismatch" | "not_anchored" | "wrong_chain" | "wrong_registry" | "wrong_publisher" | "revoked" | "disowned" | "unreadable" | "unconfirmed" | "node_behind" | "unreachable" | "pending";
export type Verdict = {
    status: Status;
    /**
     * What the chain says. A single receipt's has sequence 0.
     */
    anchor?: import("./registry.js").Anchor | undefined;
    /**
     * The node's newest block, if the verdict is the node's.
     */
    block?: import("./chain.js").Reading | undefined;
    /**
     * Details for a person to read.
     */
    cause?: string | undefined;
};
/**
 * What the user accepts. None of it may come from the receipt.
 */
export type Trust = {
    /**
     * The node to believe, or several to ask in turn. Without one, a receipt that holds together is `unreachable`.
     */
    rpc?: string | URL | (string | URL)[] | undefined;
    /**
     * A registry to accept besides the standard one.
     */
    registry?: string | undefined;
    /**
     * The only publisher to accept: an address, or a domain whose site states its addresses.
     */
    publisher?: string | undefined;
    /**
     * How deep the anchor must be; 1 by default.
     */
    confirmations?: import("./node.js").Confirmations | undefined;
};
import type { Receipt } from "./receipt.js";
