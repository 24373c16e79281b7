// Written by `npm run types`. Do not edit.
export { registryAbi } from "./abi.js";
export { matchFile } from "./file.js";
export { STANDARD_REGISTRY } from "./registry.js";
export type Path = import("./proof.js").Path;
export type Proof = import("./proof.js").Proof;
export type Receipt = import("./receipt.js").Receipt;
export type Status = import("./verify.js").Status;
export type Trust = import("./verify.js").Trust;
export type Verdict = import("./verify.js").Verdict;
export { MAX_RECEIPT_BYTES, ReceiptError, parseReceipt } from "./receipt.js";
export { isSandbox, pathOf, verify } from "./verify.js";
