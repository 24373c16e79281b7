// Rootseal's verifier: no dependencies and no DOM, for Node.js 20 and browsers.

export { registryAbi } from "./abi.js";
export { matchFile } from "./file.js";
export { MAX_RECEIPT_BYTES, ReceiptError, parseReceipt } from "./receipt.js";
export { STANDARD_REGISTRY } from "./registry.js";
export { isSandbox, pathOf, verify } from "./verify.js";

/** @typedef {import("./proof.js").Path} Path */
/** @typedef {import("./proof.js").Proof} Proof */
/** @typedef {import("./receipt.js").Receipt} Receipt */
/** @typedef {import("./verify.js").Status} Status */
/** @typedef {import("./verify.js").Trust} Trust */
/** @typedef {import("./verify.js").Verdict} Verdict */
