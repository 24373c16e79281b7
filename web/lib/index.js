// Rootseal's verifier: no dependencies and no DOM, for Node.js 20 and browsers.

export { registryAbi } from "./abi.js";
export { compareFile, digestsOf, matchFile, sha256Of } from "./file.js";
export { MAX_FILE_RECORDS } from "./item.js";
export { fieldArguments, narrow } from "./narrow.js";
export { chainOf } from "./networks.js";
export { MAX_FILE_BYTES, readProofFile } from "./proof-file.js";
export { MAX_RECEIPT_BYTES, parseReceipt, receiptText } from "./receipt.js";
export { STANDARD_REGISTRY } from "./registry.js";
export { verifyAll } from "./report.js";
export { rowsOf } from "./rows.js";
export { ReceiptError } from "./schema.js";
export { fetchStatement, parseStatement, vouchesFor } from "./statement.js";
export { isSandbox, pathOf, verify } from "./verify.js";

/** @typedef {import("./completeness.js").Gap} Gap */
/** @typedef {import("./completeness.js").StreamReport} StreamReport */
/** @typedef {import("./field-tree.js").Field} Field */
/** @typedef {import("./file.js").FileComparison} FileComparison */
/** @typedef {import("./narrow.js").FieldArgument} FieldArgument */
/** @typedef {import("./proof-file.js").ProofFile} ProofFile */
/** @typedef {import("./item.js").Entry} Entry */
/** @typedef {import("./pace.js").Progress} Progress */
/** @typedef {import("./proof.js").Path} Path */
/** @typedef {import("./proof.js").Proof} Proof */
/** @typedef {import("./receipt.js").PartialReceipt} PartialReceipt */
/** @typedef {import("./receipt.js").Receipt} Receipt */
/** @typedef {import("./report.js").Report} Report */
/** @typedef {import("./report.js").Row} Row */
/** @typedef {import("./rows.js").FileRows} FileRows */
/** @typedef {import("./statement.js").Statement} Statement */
/** @typedef {import("./statement.js").Voucher} Voucher */
/** @typedef {import("./verify.js").Status} Status */
/** @typedef {import("./verify.js").Trust} Trust */
/** @typedef {import("./verify.js").Verdict} Verdict */
