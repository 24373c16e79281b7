// Reads a file of any number of receipts, and checks each as far as it goes without a chain.

import { Fields, ReceiptError, any, unreadable } from "./fields.js";
import { checkCount, refuseText } from "./item.js";
import { textOf } from "./lines.js";
import { isIndex, leafOf, refusePath } from "./proof.js";
import { MAX_RECEIPT_BYTES, jsonOf, receiptOf } from "./receipt.js";
import { split } from "./split.js";

/** @import { Item } from "./item.js" */
/** @import { Pace } from "./pace.js" */

const noReceipt = () => undefined;

/**
 * The index of the note that stands in for a receipt until its record is anchored.
 * @param {import("./json.js").Json} json
 */
function pendingIndex(json) {
  if (new Fields(json, "", "version").optional("version", any) !== undefined) return undefined;
  const fields = new Fields(json, "", "status index");
  const index = fields.optional("index", any);
  if (fields.optional("status", any) !== "pending" || typeof index !== "string" || !/^[\d.]{1,99}$/.test(index)) return undefined;
  const numbers = index.split(".").map(Number);
  return isIndex(numbers) && numbers.every((number) => number < 2 ** 32) ? numbers.join(".") : undefined;
}

/** @type {(piece: import("./split.js").Piece, pace: Pace) => Promise<Item>} */
async function itemOf({ line, bytes }, pace) {
  if (!bytes) throw unreadable("the array is never closed, so receipts may be missing");
  if (bytes.length > MAX_RECEIPT_BYTES) throw unreadable(`it is over the limit of ${MAX_RECEIPT_BYTES >> 20} MiB`);
  const source = textOf(bytes);
  if (source === undefined) throw unreadable("the text is neither UTF-8 nor UTF-16; save it as UTF-8");
  const json = jsonOf(source);
  const pending = pendingIndex(json);
  if (pending) {
    const cause = `record ${pending} was pending when this was saved; get its receipt again once it is anchored`;
    return { entry: { line, kind: "pending", index: pending, receipt: noReceipt }, refusal: { status: "pending", cause } };
  }
  const receipt = receiptOf(json);
  const { stream, record: text, digest } = receipt;
  const index = (receipt.kind === "tree" ? receipt.proof : receipt).index.join(".");
  /** @type {Item["entry"]} */
  const entry = { line, kind: text === undefined ? "digest" : "record", index, stream, text, digest, receipt: () => receipt };
  const edit = await refuseText(text, digest, pace);
  if (receipt.kind === "single") return { entry, refusal: edit, question: { claim: receipt.anchor, single: receipt } };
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
      items.push(await itemOf(piece, pace));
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
