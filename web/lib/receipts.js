// Reads a file of any number of receipts, and checks each as far as it goes without a chain.

import { checkCount, describe, leafOf, refuseContent } from "./item.js";
import { refusePath } from "./proof.js";
import { jsonOfPiece, pendingNote, receiptOf } from "./receipt.js";
import { ReceiptError, unreadable } from "./schema.js";
import { split } from "./split.js";

/** @import { Item } from "./item.js" */
/** @import { Pace } from "./pace.js" */

const noReceipt = () => undefined;

/** @type {(piece: import("./split.js").Piece, pace: Pace) => Promise<Item>} */
async function itemOfPiece(piece, pace) {
  const { line } = piece;
  const json = jsonOfPiece(piece);
  const pending = pendingNote(json);
  if (!pending) return itemOf(receiptOf(json), line, pace);
  const { index, cause } = pending;
  return { entry: { line, kind: "pending", index, unproved: ["index"], receipt: noReceipt }, refusal: { status: "pending", cause } };
}

/** @type {(receipt: import("./receipt.js").Receipt, line: number, pace: Pace) => Promise<Item>} */
export async function itemOf(receipt, line, pace) {
  const index = (receipt.kind === "single" ? receipt : receipt.proof).index.join(".");
  /** @type {Item["entry"]} */
  const entry = { line, index, stream: receipt.stream, ...describe(receipt), receipt: () => receipt };
  const edit = await refuseContent(receipt, pace);
  if (receipt.kind === "single") {
    return { entry: { ...entry, unproved: ["stream", "index"] }, refusal: edit, question: { claim: receipt.anchor, single: receipt } };
  }
  const leaf = leafOf(receipt);
  const refusal = edit ?? refusePath(leaf, receipt.proof, receipt.anchor.root);
  return { entry, refusal, question: { claim: receipt.anchor, leaf, proof: () => receipt.proof } };
}

/** @type {(bytes: Uint8Array, pace: Pace) => Promise<Item[]>} */
export async function readReceipts(bytes, pace) {
  /** @type {Item[]} */
  const items = [];
  for (const piece of split(bytes)) {
    checkCount(items.length + 1, piece.line);
    try {
      items.push(await itemOfPiece(piece, pace));
    } catch (error) {
      if (!(error instanceof ReceiptError)) throw error;
      const refusal = { status: error.status, cause: error.message };
      items.push({ entry: { line: piece.line, kind: "damaged", receipt: noReceipt }, refusal });
    }
    pace.fraction = piece.end / bytes.length;
    if (pace.isDue) await pace.rest();
  }
  if (!items.length) throw unreadable("it holds no receipt");
  return items;
}
